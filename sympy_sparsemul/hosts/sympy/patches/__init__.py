"""The stand-ins for SymPy's methods, one file for each class and operation.

Each makes one cheap test, and calls SymPy's own method unless the engine takes the work. ``Poly``'s
``*`` and ``**`` call ``mul`` and ``pow``, so they need no stand-ins of their own.
"""

from . import element_power, element_product, expand, poly_power, poly_product

OPERATORS = (
    poly_product.mul,
    poly_power.sqr,
    poly_power.power,
    element_product.mul,
    element_power.square,
    element_power.power,
)
EXPANSION = (expand.expand,)
