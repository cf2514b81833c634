"""The limits that make untrusted text safe. Nesting is the engine's: codes.MAX_NESTING."""

MAX_LENGTH = 1_000_000
"""Characters in an expression or a value, before and after expansion. It bounds memory."""

MAX_OPEN_EVALUATIONS = 1024
"""Bash's own limit on a variable that names a variable."""

DEFAULT_MAX_WORK = 10_000_000
"""A unit is about one character handled. This allows any flat text, yet runs out in seconds."""
