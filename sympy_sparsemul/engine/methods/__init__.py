"""The ways to compute one sum of products."""
