"""Recover unknown edge weights of a NetworkX graph by tropical matrix tri-factorization."""

import lazy_loader as _lazy_loader

__version__ = "0.1.0"

# The names are listed in __init__.pyi. Each is imported on first use, so that importing the
# package costs neither numba's import nor Matplotlib's.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
