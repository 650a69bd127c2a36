"""From a study to its cells, and to the searches that they need."""
