"""Fills in templates of three kinds: here-documents, and those of envsubst, plain or extended."""

Kind = str | tuple[str, frozenset[str]]
"""One of those below, or a kind of envsubst with the only names to replace."""

HERE_DOCUMENT = "here-document"
ENVSUBST = "envsubst"
EXTENDED = "extended"
