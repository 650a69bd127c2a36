"""From a config to a run folder: input readers, cells, Ray actors and the command line."""

from pipeline.api import sweep

__all__ = ["sweep"]
