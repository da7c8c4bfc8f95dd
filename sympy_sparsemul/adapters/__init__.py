"""Host objects to the engine's polynomials and back, one module for each kind of host object."""
