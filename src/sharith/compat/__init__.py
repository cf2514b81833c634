"""Drop-in replacements for other evaluators."""
