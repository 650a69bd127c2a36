"""What the searches for a single tour and for rounds share."""
