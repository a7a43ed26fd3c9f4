"""Recordings as other programs save them."""
