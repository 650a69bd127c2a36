"""Numba plumbing: decorators, a safe cache, references to named tuples, and random numbers."""
