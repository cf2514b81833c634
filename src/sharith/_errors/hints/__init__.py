"""The likely cause of an error, and its fix."""
