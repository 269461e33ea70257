"""Integer kernels. Internal: the public names stand on them."""
