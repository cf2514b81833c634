"""What all the parts of one call share."""
