"""The EDF and EDF+ format: its header, its annotations, and appending to it safely."""
