"""The tactics, and the order in which they are tried."""
