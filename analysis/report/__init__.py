"""The HTML report: sections turn named queries into findings, charts and tables."""
