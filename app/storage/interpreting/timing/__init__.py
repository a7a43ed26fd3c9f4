"""Finds a recording's rate and its missing samples from time stamps and counters."""
