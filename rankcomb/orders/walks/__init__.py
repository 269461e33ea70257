"""The law of a statistic under an alternative, by a walk over Switzer's grid in place of a list of orders."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
