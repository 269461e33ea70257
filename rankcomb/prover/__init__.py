"""Verdicts on claims: the counterexample search, the proof search and the kernel that checks it."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
