"""Where variables live, and bash's rules for reading and writing them."""
