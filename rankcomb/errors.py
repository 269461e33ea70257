"""The errors that rankcomb raises on purpose. The command line prints them and exits with 2."""


class RankcombError(Exception):
    """The base of every error that rankcomb raises on purpose."""


class InputError(RankcombError, ValueError):
    """An argument, a claim or a file that has no meaning as it stands."""


class ParseError(InputError):
    """Text that is no expression or condition. The message points at the column."""


class TooLargeError(InputError):
    """Work past a limit. The message gives the limit and, where there is one, the way to raise it."""


class UnsupportedError(InputError):
    """A meaningful request that is out of reach. The message says what is supported."""
