"""Errors that are the user's to mend."""


class ModelError(Exception):
    """The data cannot give a model. The message names the cause and the remedy."""
