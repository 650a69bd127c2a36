"""The order of the stops, and drawing markets near a place: what both engines use."""
