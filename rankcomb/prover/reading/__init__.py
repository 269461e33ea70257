"""From what a user gives to statements, each with its vocabulary and its domain."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
