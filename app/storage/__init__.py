"""Files: recordings, profiles, data sets and settings."""
