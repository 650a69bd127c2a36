"""From a run folder to SQL views, tables and a report. Never starts Ray or a search."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from analysis.run.opening import open_run

__all__ = ["open_run"]


def __getattr__(name: str) -> Any:
    """Workers need only the folder's format, and start sooner without DuckDB."""
    if name != "open_run":
        raise AttributeError(f"module 'analysis' has no attribute {name!r}")
    from analysis.run.opening import open_run

    return open_run
