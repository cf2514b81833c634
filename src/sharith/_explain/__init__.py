"""Says why: the steps and the surprises of `explain`."""
