"""Estimates of time and memory, made before the work starts."""
