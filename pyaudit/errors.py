"""The error for anything that the user can put right."""


class InputError(ValueError):
    """Bad input. The command line prints the message and exits with status 2."""
