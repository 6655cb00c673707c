"""Matrix products and greatest subsolutions over the tropical semirings.

NaN, or a masked entry, is unknown, and a term that holds one is skipped. The semiring's zero
is -inf for (max, +) and +inf for (min, +); it is also the result where no term is left.
"""

from ._products import greatest_subsolution, max_plus, min_plus

__all__ = ["greatest_subsolution", "max_plus", "min_plus"]
