"""Predicting the size, time and memory of a product, and choosing its method."""
