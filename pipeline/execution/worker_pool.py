"""The actors of a sweep: one for each processor of each node, as nodes come and go."""

import logging
import pickle
from collections import Counter
from dataclasses import dataclass
from typing import Any

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from analysis.folder import Folder
from conf import RunError
from pipeline.execution.actor import actor_class
from pipeline.execution.worker import code_version

log = logging.getLogger("greentpp")
FAILED_STARTS = 3
"""For each processor of a node, in a row, before the node is given up."""


@dataclass(eq=False)
class WorkerHandle:
    """An actor and its node."""

    actor: Any
    node: str
    ready: bool = False


class WorkerPool:
    def __init__(
        self, folder: Folder, token: str, solvers: list[tuple[str, bool]], sources: list[Any], most: int | None
    ) -> None:
        self._start = (code_version(), pickle.dumps((folder, token, solvers)), sources)
        self._class, self._most = actor_class(), most
        self._nodes: dict[str, dict[str, Any]] = {}
        self._refused: dict[str, str] = {}
        self._failures: Counter[str] = Counter()
        self._told_of_wait = False
        self.workers: set[WorkerHandle] = set()

    def grow(self, useful: int) -> dict[Any, WorkerHandle]:
        """Start actors on free processors, up to `useful` at work. Returns their pending starts."""
        self._nodes = {
            node["NodeID"]: node for node in ray.nodes() if node["Alive"] and node["Resources"].get("CPU", 0) >= 1
        }
        usable = [node for node in self._nodes if node not in self._refused]
        if not usable and not self.workers:
            refusals = [why for node, why in self._refused.items() if node in self._nodes]
            if refusals:
                raise RunError(f"No node can run this sweep. {refusals[0]}")
            if not self._told_of_wait:
                log.warning("The cluster has no processors. Waiting for a node to join.")
        self._told_of_wait = not usable
        taken, starts = Counter(worker.node for worker in self.workers), {}
        slots = [
            (slot, node) for node in usable for slot in range(taken[node], int(self._nodes[node]["Resources"]["CPU"]))
        ]
        # An actor may wait long for a processor that another job holds, so only those at work count as enough.
        wanted = useful - sum(worker.ready for worker in self.workers)
        for _, node in sorted(slots)[
            : max(0, min(wanted, (self._most or len(slots) + len(self.workers)) - len(self.workers)))
        ]:
            actor = self._class.options(scheduling_strategy=NodeAffinitySchedulingStrategy(node, soft=False)).remote()
            self.workers.add(worker := WorkerHandle(actor, node))
            starts[actor.start.remote(*self._start)] = worker
        return starts

    def finish_start(self, worker: WorkerHandle, start: Any) -> None:
        """Take the answer to an actor's start: it is then ready, or gone."""
        try:
            refusal = ray.get(start)
        except ray.exceptions.RayError as error:
            self._failures[worker.node] += 1
            slots = self._nodes.get(worker.node, {}).get("Resources", {}).get("CPU", 1)
            hopeless = self._failures[worker.node] >= FAILED_STARTS * slots
            refusal = f"its workers fail to start ({str(error).strip().splitlines()[-1]})" if hopeless else None
        else:
            worker.ready, self._failures[worker.node] = refusal is None, 0
        if not worker.ready:
            self.remove(worker)
        if refusal and worker.node in self._nodes and worker.node not in self._refused:
            name = f"{self._nodes[worker.node]['NodeManagerHostname']} ({worker.node[:8]})"
            self._refused[worker.node] = f"Node {name} is refused: {refusal}. Install the same greentpp on every node."
            log.warning("%s", self._refused[worker.node])

    def node_is_alive(self, worker: WorkerHandle) -> bool:
        return any(node["NodeID"] == worker.node and node["Alive"] for node in ray.nodes())

    def remove(self, worker: WorkerHandle) -> None:
        self.workers.discard(worker)
        ray.kill(worker.actor)
