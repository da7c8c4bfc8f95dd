"""SymPy's ``Expr``. A result is expanded, exactly as ``sympy.expand`` would leave it."""
