"""One file an operation. Each takes the engine's polynomials and the call's ``Run``."""
