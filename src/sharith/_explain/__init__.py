"""Says why: the hint of an error, and the steps and surprises of `explain`."""
