"""The named queries, and the questions that are answered with several of them."""
