"""The problem: cases, settings, plans, and the evaluator that prices them."""
