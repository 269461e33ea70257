"""Moments and cumulants of the law that a generating function counts."""
