"""The exact solver: a mixed-integer programme on HiGHS, with cuts added as they are needed."""
