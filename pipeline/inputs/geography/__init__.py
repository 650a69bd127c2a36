"""Where places lie, and how far apart."""
