"""What the local searches share."""
