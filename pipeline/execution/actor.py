"""The Ray actor around a `Worker`."""

from typing import Any


def actor_class() -> Any:
    """The class is local so that it travels by value, and runs before the node imports any of our code.

    It can then put the installed packages ahead of a user's own `solver.py`, which Ray would prefer,
    and can report that a node has other code, or none.
    """
    import ray

    class GreentppWorker:
        def start(self, version: str, arguments: bytes, sources: list[Any]) -> str | None:
            """Returns why this node cannot serve, if it cannot."""
            import functools
            import pickle
            import sys
            from pathlib import Path

            import ray

            homes = [entry for entry in sys.path if Path(entry, "pipeline", "execution", "actor.py").is_file()]
            sys.path[:0] = homes[:1]
            try:
                from pipeline.execution import worker

                found = worker.code_version()
            except Exception as error:
                return f"it cannot import greentpp ({error})"
            if found != version:
                return f"it has different greentpp code ({found}, and the sweep has {version})"
            fetch = functools.lru_cache(2)(lambda index: ray.get(sources[index]))
            folder, token, solvers = pickle.loads(arguments)
            self.worker = worker.Worker(folder, token, solvers, fetch)
            return None

        def run(self, batch: Any) -> Any:
            return self.worker.run(batch)

    return ray.remote(num_cpus=1)(GreentppWorker)
