"""The five papers, one module each."""
