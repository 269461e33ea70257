"""The five papers. Each is `paper` in the module of its name, and an example for auditing your own."""

PAPERS = ("ozkan", "tukey", "switzer", "savage", "kruskal-wallis")
