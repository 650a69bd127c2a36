"""The config keys with their types, and the shipped studies, fleets, solvers and clusters."""

from conf.errors import InputError, RunError

__all__ = ["InputError", "RunError"]
