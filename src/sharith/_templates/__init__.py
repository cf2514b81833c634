"""Fills in templates of two kinds: here-documents, and those of envsubst."""
