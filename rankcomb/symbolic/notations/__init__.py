"""Formulas as people write them: plain text, LaTeX, Mathematica, Maple and sympy's printing.

All lead to the one term language. What has two readings is refused, or read in one way with a remark.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
