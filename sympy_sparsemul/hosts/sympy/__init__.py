"""SymPy as a host. It is imported on first sight of one of its objects."""
