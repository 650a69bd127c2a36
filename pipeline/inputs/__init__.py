"""Readers of input files, and the building of cases from them."""
