"""Road networks: from a file of lines to the distances between places."""
