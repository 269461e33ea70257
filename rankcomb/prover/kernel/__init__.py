"""The certificate checker: the trusted base. It searches for nothing."""
