"""Tactics for a user's own objects: defined functions, sequences, nested sums and lemmas."""
