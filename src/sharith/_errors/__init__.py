"""Errors: their classes, the faults with their codes and words, their places, and the hints."""
