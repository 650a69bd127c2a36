"""From a run folder to SQL views, tables and a report. Never starts Ray or a search."""

from analysis.run import open_run

__all__ = ["open_run"]
