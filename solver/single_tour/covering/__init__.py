"""The engine for the classical problem, where goods move for nothing."""
