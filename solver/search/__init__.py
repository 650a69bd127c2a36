"""Local search in Numba: the tour, the markets, the quantities and the vehicles."""
