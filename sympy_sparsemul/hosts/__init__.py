"""Host objects to the engine's polynomials and back, and which side should do the work."""
