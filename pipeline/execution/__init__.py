"""Running searches on Ray actors."""
