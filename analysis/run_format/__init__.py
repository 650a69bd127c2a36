"""The format of a run folder: its layout, its schemas, and safe reads and writes. The pipeline writes it."""
