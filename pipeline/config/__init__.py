"""From overrides and Hydra config groups to a study: its fixed settings and its axes."""
