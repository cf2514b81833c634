"""Runs the engine: the driver serves every request, the quick path only ordinary ones."""
