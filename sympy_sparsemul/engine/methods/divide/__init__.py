"""Exact division of terms that share one layout: by a heap, and proofs that there is none."""
