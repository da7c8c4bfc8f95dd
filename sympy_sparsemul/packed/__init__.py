"""Terms in packed arrays. This layer knows integers, but no coefficient ring."""
