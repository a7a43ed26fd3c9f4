"""The program: engine, storage, protocols, window and command line."""
