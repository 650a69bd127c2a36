"""Permit markets, banking and scenario discovery."""
