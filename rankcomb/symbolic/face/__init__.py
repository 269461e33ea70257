"""The sympy face of terms: conversion both ways, and the sympy classes that keep a term's meaning."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
