"""The public functions and classes, and how they are pickled."""
