"""The public functions. docs/api.md describes the operands and the keywords."""
