"""Errors that are the user's to mend."""


class InputError(Exception):
    """A file, a name or a setting cannot be used. The message names the cause and the remedy."""
