"""The only way to a finished recording."""
