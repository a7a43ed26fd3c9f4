"""Errors that are the user's to mend."""

REFUSE_IN_JSON = "MINDGAUGE_REFUSE_IN_JSON"
"""The window sets this variable for a command that it runs, to get its refusal as a value."""


class InputError(Exception):
    """A file, a name or a setting cannot be used. The message names the cause and the remedy."""
