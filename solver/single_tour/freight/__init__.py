"""The engine for goods that need vehicles, shipped direct or along."""
