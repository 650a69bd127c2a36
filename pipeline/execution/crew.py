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
class Hand:
    """An actor, its node, and how many searches it gets next."""

    actor: Any
    node: str
    ready: bool = False
    appetite: int = 1


class Crew:
    def __init__(self, folder: Folder, token: str, solvers: list[str], sources: list[Any], most: int | None) -> None:
        self._start = (code_version(), pickle.dumps((folder, token, solvers)), sources)
        self._class, self._most = actor_class(), most
        self._nodes: dict[str, dict[str, Any]] = {}
        self._refused: dict[str, str] = {}
        self._failures: Counter[str] = Counter()
        self._told_of_wait = False
        self.hands: set[Hand] = set()

    def hire(self, useful: int) -> dict[Any, Hand]:
        """Start actors on free processors, up to `useful` at work. Returns their pending starts."""
        self._nodes = {
            node["NodeID"]: node for node in ray.nodes() if node["Alive"] and node["Resources"].get("CPU", 0) >= 1
        }
        usable = [node for node in self._nodes if node not in self._refused]
        if not usable and not self.hands:
            refusals = [why for node, why in self._refused.items() if node in self._nodes]
            if refusals:
                raise RunError(f"No node can run this sweep. {refusals[0]}")
            if not self._told_of_wait:
                log.warning("The cluster has no processors. Waiting for a node to join.")
        self._told_of_wait = not usable
        taken, starts = Counter(hand.node for hand in self.hands), {}
        seats = [
            (seat, node) for node in usable for seat in range(taken[node], int(self._nodes[node]["Resources"]["CPU"]))
        ]
        # An actor may wait long for a processor that another job holds, so only those at work count as enough.
        wanted = useful - sum(hand.ready for hand in self.hands)
        for _, node in sorted(seats)[
            : max(0, min(wanted, (self._most or len(seats) + len(self.hands)) - len(self.hands)))
        ]:
            actor = self._class.options(scheduling_strategy=NodeAffinitySchedulingStrategy(node, soft=False)).remote()
            self.hands.add(hand := Hand(actor, node))
            starts[actor.start.remote(*self._start)] = hand
        return starts

    def welcome(self, hand: Hand, start: Any) -> None:
        """Take the answer to an actor's start: it is then ready, or gone."""
        try:
            refusal = ray.get(start)
        except ray.exceptions.RayError as error:
            self._failures[hand.node] += 1
            seats = self._nodes.get(hand.node, {}).get("Resources", {}).get("CPU", 1)
            hopeless = self._failures[hand.node] >= FAILED_STARTS * seats
            refusal = f"its workers fail to start ({str(error).strip().splitlines()[-1]})" if hopeless else None
        else:
            hand.ready, self._failures[hand.node] = refusal is None, 0
        if not hand.ready:
            self.dismiss(hand)
        if refusal and hand.node in self._nodes and hand.node not in self._refused:
            name = f"{self._nodes[hand.node]['NodeManagerHostname']} ({hand.node[:8]})"
            self._refused[hand.node] = f"Node {name} is refused: {refusal}. Install the same greentpp on every node."
            log.warning("%s", self._refused[hand.node])

    def node_is_alive(self, hand: Hand) -> bool:
        return any(node["NodeID"] == hand.node and node["Alive"] for node in ray.nodes())

    def dismiss(self, hand: Hand) -> None:
        self.hands.discard(hand)
        ray.kill(hand.actor)
