"""Pareto local search: from a few good plans to the undominated plans around them."""
