"""Query results as text and as files."""
