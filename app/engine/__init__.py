"""The live path: threads, pipeline, markers and alerts."""
