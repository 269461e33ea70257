"""The dominance orders, their counts and Switzer's bounds."""
