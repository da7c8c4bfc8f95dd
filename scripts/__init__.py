"""Commands for maintainers, run with ``python -m`` from the checkout."""
