"""How many MW of frequency regulation should a hybrid plant bid?

The names in ``__init__.pyi`` are the public interface; submodules are internal. They load on
first use, so that ``hes --help`` does not wait for Numba or Pyomo.
"""

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
