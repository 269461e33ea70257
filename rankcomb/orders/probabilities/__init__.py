"""Probabilities of rank orders under alternatives."""
