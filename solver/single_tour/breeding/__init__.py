"""The population of the QiGA for a single tour, and its operators."""
