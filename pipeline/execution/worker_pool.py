"""The actors of a sweep: one for each processor of each node, as nodes come and go."""

import logging
import math
import pickle
import time
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from analysis.run_format.folder import Folder
from conf import RunError
from pipeline.execution.actor import actor_class
from pipeline.execution.batches import STRIKES, Kernels
from pipeline.execution.worker import code_version

log = logging.getLogger("greentpp")
LONG_WAIT = 15.0
"""Seconds after which an actor without a processor is taken to be waiting for another job."""
FAILED_STARTS = 3
"""For each processor of a node, in a row, before the node is given up."""


@dataclass(eq=False)
class WorkerHandle:
    """An actor and its node."""

    actor: Any
    node: str
    placed: Any
    """A call that ends as soon as the actor has a processor."""
    ready: bool = False
    created: float = field(default_factory=time.monotonic)

    def is_placed(self) -> bool:
        return self.ready or bool(ray.wait([self.placed], timeout=0)[0])

    def is_arriving(self) -> bool:
        return time.monotonic() - self.created <= LONG_WAIT and not self.is_placed()

    def is_blocked(self) -> bool:
        return time.monotonic() - self.created > LONG_WAIT and not self.is_placed()


class WorkerPool:
    def __init__(
        self, folder: Folder, token: str, solvers: list[Kernels], sources: list[Any], most: int | None
    ) -> None:
        self._start = (code_version(), pickle.dumps((folder, token, solvers)), sources)
        self._class, self._most = actor_class(), most
        self._nodes: dict[str, dict[str, Any]] = {}
        self._refused: dict[str, str] = {}
        self._failures: Counter[str] = Counter()
        self._told_of_wait, self._last_active = False, time.monotonic()
        self._memory_for: dict[str, int] = {}
        self.workers: set[WorkerHandle] = set()

    def grow(self, useful: int, requested: int) -> dict[Any, WorkerHandle]:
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
                log.warning(
                    "The cluster has no processors. Asked its autoscaler for %d; waiting for a node.", requested
                )
        elif any(worker.ready for worker in self.workers) or not self.workers:
            self._last_active = time.monotonic()
        elif time.monotonic() - self._last_active > LONG_WAIT and not any(w.is_placed() for w in self.workers):
            self._last_active = math.inf
            log.warning("Other jobs hold all processors of the cluster. Waiting for one to be free.")
        self._told_of_wait = not usable
        taken, starts = Counter(worker.node for worker in self.workers), {}
        slots = [(slot, node) for node in usable for slot in range(taken[node], self._room(node))]
        # An actor may wait long for a processor that another job holds, so only those at work count as enough.
        wanted = useful - sum(worker.ready for worker in self.workers)
        if self._most:
            wanted = min(wanted, self._most - sum(not worker.is_blocked() for worker in self.workers))
        for _, node in sorted(slots)[: max(0, wanted)]:
            actor = self._class.options(scheduling_strategy=NodeAffinitySchedulingStrategy(node, soft=False)).remote()
            self.workers.add(worker := WorkerHandle(actor, node, actor.__ray_ready__.remote()))
            starts[actor.start.remote(*self._start)] = worker
        return starts

    def _cpus(self, node: str) -> int:
        return int(self._nodes[node]["Resources"]["CPU"])

    def _room(self, node: str) -> int:
        return 0 if node in self._refused else self._memory_for.get(node, self._cpus(node))

    def restricted_nodes(self) -> list[str]:
        """Those with processors that this sweep cannot use, because they are refused or short of memory."""
        return sorted(node for node in self._nodes if self._room(node) < self._cpus(node))

    def processors(self) -> int:
        """Those that the cluster has given. Unusable ones count, or it would add more nodes like theirs for ever."""
        unusable = sum(self._cpus(node) - self._room(node) for node in self.restricted_nodes())
        return unusable + sum(worker.is_placed() for worker in self.workers)

    def finish_start(self, worker: WorkerHandle, start: Any) -> None:
        """Take the answer to an actor's start: it is then ready, or gone."""
        try:
            refusal = ray.get(start)
        except ray.exceptions.RayError as error:
            self._failures[worker.node] += not self._made_room(worker, error)
            slots = self._nodes.get(worker.node, {}).get("Resources", {}).get("CPU", 1)
            hopeless = self._failures[worker.node] >= FAILED_STARTS * self._memory_for.get(worker.node, slots)
            refusal = f"its workers fail to start: {_cause(error)}" if hopeless else None
        else:
            # Another worker may have taken this one's place while it was blocked.
            is_spare = sum(other.ready for other in self.workers) >= (self._most or math.inf)
            worker.ready, self._failures[worker.node] = refusal is None and not is_spare, 0
            refusal = refusal and f"{refusal}. Install the same greentpp on every node"
        if not worker.ready:
            self.remove(worker)
        if refusal and worker.node in self._nodes and worker.node not in self._refused:
            self._refused[worker.node] = f"Node {self._name(worker.node)} is refused: {refusal}."
            log.warning("%s", self._refused[worker.node])

    def bury(self, worker: WorkerHandle, error: Exception) -> str | None:
        """Remove a worker that died at work. Returns a search's error, unless its work cannot be to blame."""
        is_crowded = self._made_room(worker, error)
        self.remove(worker)
        if is_crowded or not any(node["NodeID"] == worker.node and node["Alive"] for node in ray.nodes()):
            return None
        return f"it crashed its worker {STRIKES + 1} times: {_cause(error)}"

    def _made_room(self, worker: WorkerHandle, error: Exception) -> bool:
        """If Ray killed a worker for lack of memory, and it was not alone there, run one fewer on that node."""
        others = sum(other.node == worker.node for other in self.workers) - 1
        if not (others and _lacked_memory(error) and worker.node in self._nodes):
            return False
        self._memory_for[worker.node] = others
        log.warning("Node %s ran out of memory, and goes on with %d of its workers.", self._name(worker.node), others)
        return True

    def _name(self, node: str) -> str:
        return f"{self._nodes[node]['NodeManagerHostname']} ({node[:8]})"

    def remove(self, worker: WorkerHandle) -> None:
        self.workers.discard(worker)
        ray.kill(worker.actor)


def _lacked_memory(error: Exception) -> bool:
    return isinstance(error, ray.exceptions.OutOfMemoryError | MemoryError) or "low on memory" in str(error)


def _cause(error: Exception) -> str:
    remedy = "Give the node more memory, or lower cluster.workers"
    if _lacked_memory(error):
        return f"it ran out of memory. {remedy}"
    if isinstance(error, ray.exceptions.RayTaskError):
        return str(error).strip().splitlines()[-1]
    return f"the process died, as it does when the system kills it for lack of memory. {remedy}"
