"""The named tests. Each reads its samples, states its null hypothesis, and leaves the rest to `pvalues`."""
