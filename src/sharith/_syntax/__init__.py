"""The structure of a text, read back from the program that the engine compiles for it."""
