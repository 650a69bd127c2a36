"""Numba plumbing: decorators, a safe cache, references to named tuples, interfaces, and random numbers."""
