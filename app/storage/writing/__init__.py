"""Writing our own recordings."""
