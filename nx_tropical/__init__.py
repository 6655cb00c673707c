"""Recover unknown edge weights of a NetworkX graph by tropical matrix tri-factorization."""

import lazy_loader as _lazy_loader

from ._support.collector import collector_paused as _collector_paused

__version__ = "0.1.0"

# The names are listed in __init__.pyi. Each is imported on first use, so that importing the
# package costs neither numba's import nor Matplotlib's.
_load, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
__getattr__ = _collector_paused()(_load)
