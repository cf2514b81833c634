"""Fills in templates of two kinds: here-documents, and those of envsubst."""

Kind = str | frozenset[str]
"""One of the two below, or for envsubst the only names to replace."""

HERE_DOCUMENT = "here-document"
EVERY_NAME = "envsubst"
