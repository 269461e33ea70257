"""Single tails of a law, without the whole law."""
