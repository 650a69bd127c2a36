"""Market tables and price lists."""
