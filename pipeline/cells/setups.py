"""Setups: the combinations of settings that need a case or a solver of their own."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from conf import InputError
from conf.errors import suggestion
from conf.keys import KEYS, Scope
from pipeline.cells.columns import Variation
from pipeline.cells.comparable import ListTerms
from pipeline.cells.design import FILE
from pipeline.cells.identity import Identity, Origin, identity_of
from pipeline.config.groups import flattened, merged
from pipeline.config.study import Study, group_settings
from pipeline.hashing import digest, mix
from pipeline.inputs.building import drawing
from pipeline.inputs.building.conversion import warn_of_currency, warn_of_road_lengths
from pipeline.inputs.building.demand import ELASTICITIES, demand_of
from pipeline.inputs.building.recipe import (
    Recipe,
    check_detour,
    chosen_part,
    in_fleet_units,
    offers_of,
    outline_of,
)
from pipeline.inputs.fleet import KINDS, Fleet, read_fleet
from pipeline.inputs.source import Source
from pipeline.inputs.tables.price_list import ListSource
from pipeline.inputs.tables.selection import Selection
from solver import Case, Options
from solver.model.instruments import Instruments
from solver.model.substitutes import Demand

DEFAULTS = {key: spec.default for key, spec in KEYS.items() if spec.scope is Scope.SETUP}
_NO_OFFERS: Any = np.zeros((0, 0))
_INSTANCE = [field.name for field in fields(Recipe) if f"instance.{field.name}" in KEYS]


@dataclass(frozen=True, slots=True)
class Setup:
    """`settings_id` hashes the case and the settings."""

    settings_id: int
    identity: Identity
    name: str
    changed: Mapping[str, Any]
    """The settings that differ from their defaults."""
    recipe: Recipe
    options: Options
    demand: Demand
    is_fuzzy: bool
    pass_through: float
    outline: Case
    """The case without its map, leg costs and offers."""
    bans: tuple[tuple[str, ...], ...]
    """Those of the whole study, which cells and searches give by their number."""

    @property
    def case_id(self) -> int:
        return self.identity.case_id

    @property
    def emits(self) -> bool:
        covered = (vehicle for vehicle in self.recipe.fleet.vehicles if vehicle.energy in self.recipe.coverage)
        return bool(self.demand.embodied.any()) or not all(vehicle.emission.is_zero for vehicle in covered)

    def varied(self, case: Case, variation: Variation) -> Case:
        """Its built case, with a cell's demand."""
        units = self.demand.units(variation.own, variation.cross, variation.passed)
        if np.array_equal(units, case.demand):
            return case
        items = tuple(item.with_demand(n) for item, n in zip(case.items, units.tolist(), strict=True))
        return replace(case, items=items)

    def instruments(self, variation: Variation) -> Instruments:
        return Instruments(variation.toll, variation.subsidy, self.bans[int(variation.ban)])

    def ids(self, shipping: str) -> tuple[int, int]:
        """Its `setup_id` and `problem_id` in the cells that ship so."""
        if (way_id := self.identity.way_ids.get(shipping)) is None:
            return self.settings_id, self.identity.problem_id
        return digest(self.settings_id, way_id), int(mix(np.uint64(self.identity.problem_id), np.uint64(way_id))[0])

    def settings(self, shipping: str | None = None) -> dict[str, Any]:
        """Every setting, the fleet's numbers too, and the way of shipping where it has ids of its own."""
        settings = DEFAULTS | dict(flattened(self.recipe.fleet.spec, "fleet.")) | dict(self.changed)
        return settings | {"shipping": shipping} if shipping in self.identity.way_ids else settings


class Setups:
    """Builds the setups of one study, composing and checking each fleet and solver once."""

    def __init__(self, study: Study) -> None:
        self.study = study
        bans = study.given.get("policy.ban")
        self.bans = tuple(dict.fromkeys([(), *(bans if isinstance(bans, list) else [])]))
        self._fleets: dict[str, Fleet] = {}
        self._solvers: dict[str, dict[str, Any]] = {}
        self._checked: set[Any] = set()
        self._list_terms = ListTerms(study)

    def source_of(self, recipe: Recipe) -> Source | None:
        return None if recipe.source is None else in_fleet_units(recipe, self.study.sources[recipe.source])

    def build(self, values: Mapping[str, Any]) -> Setup:
        index = values.get(FILE)
        source = None if index is None else self.study.sources[index]
        solver = values.get("solver", DEFAULTS["solver"])
        if solver not in self._solvers:
            self._solvers[solver] = group_settings(self.study.groups, "solver", solver)
        settings = DEFAULTS | self._solvers[solver] | {key: v for key, v in values.items() if key in DEFAULTS}
        if "substitution.pass_through" not in values and any(settings[key] is not None for key in ELASTICITIES):
            settings["substitution.pass_through"] = 1.0
        fleet, tuned = self._fleet(values, source)
        settings["fleet"] = fleet.name
        if not (source and source.has_offers):
            settings["instance.availability"] = settings["instance.availability"] or drawing.STOCK_RANGE
        instance = {name: settings[f"instance.{name}"] for name in _INSTANCE}
        own = source.fleet if source and isinstance(source.fleet, Fleet) and not values.get("fleet") else None
        selection = Selection(*(settings[f"instance.{name}"] for name in Selection._fields))
        instance |= {"coverage": settings["coverage"], "selection": selection}
        recipe = Recipe(index, fleet, own is not None, **instance)
        check_detour(recipe, source)
        whole, source = source, chosen_part(recipe, source)
        if isinstance(whole, ListSource):
            self._list_terms.check(whole.price_list, selection, values)
        without = tuple(sorted(set(settings["solver.without"])))
        options = Options(settings["solver.name"], 0, settings["solver.time_limit"], settings["solver.effort"], without)

        if source and not own and (index, selection, str(fleet.units)) not in self._checked:
            self._checked.add((index, selection, str(fleet.units)))
            if whole and whole.measured == "table":
                warn_of_road_lengths(source, fleet.units)
            if "instance.price_scale" not in self.study.given:
                warn_of_currency(source, fleet.units)
        source = self.source_of(recipe)
        offers = offers_of(recipe, source)
        outline = outline_of(recipe, source, offers)
        plain_map = source.map_id if source else recipe.drawn_map
        origin = Origin(plain_map if recipe.detour == 1 else (plain_map, recipe.detour), own)
        demand = demand_of(offers, settings)
        identity = identity_of(outline, origin, options, demand.prices, fleet.units)
        # Defaults stay out of the hash, so that a later release can add keys and keep every cell_id.
        changed = {key: value for key, value in settings.items() if value != DEFAULTS[key]} | tuned
        return Setup(
            settings_id=digest(identity.case_id, changed),
            identity=identity,
            name=outline.name,
            changed=changed,
            recipe=recipe,
            options=options,
            demand=demand,
            bans=self.bans,
            pass_through=settings["substitution.pass_through"],
            outline=replace(outline, price=_NO_OFFERS, available=_NO_OFFERS, goods_emission=None),
            is_fuzzy=any(v.is_fuzzy for v in fleet.vehicles + (own.vehicles if own else ()))
            or (source is None and fleet.leg_spread > 0),
        )

    def _fleet(self, values: Mapping[str, Any], source: Source | None) -> tuple[Fleet, dict[str, Any]]:
        """The fleet without leg costs, and the `fleet.*` settings that change it."""
        chosen = values.get("fleet") or (source.fleet if source else "paper")
        label = f"fleet={chosen}" if isinstance(chosen, str) else f"the fleet of {self.study.files[values[FILE]]}"
        if label not in self._fleets:
            spec = self.study.groups.compose("fleet", chosen) if isinstance(chosen, str) else chosen.spec
            self._fleets[label] = read_fleet(chosen if isinstance(chosen, str) else chosen.name, spec, label)
        fleet = self._fleets[label]
        wanted = {key: _as_floats(value) for key, value in sorted(values.items()) if key.startswith("fleet.")}
        usual = dict(flattened(fleet.spec, "fleet.")) if wanted else {}
        tuned = {key: value for key, value in wanted.items() if key not in usual or usual[key] != value}
        if tuned:
            label += " with " + ", ".join(f"{key}={json.dumps(value)}" for key, value in tuned.items())
            if label not in self._fleets:
                spec = fleet.spec
                for key, value in tuned.items():
                    spec = _with_value(spec, key.split(".")[1:], value, key)
                self._fleets[label] = read_fleet(fleet.name, spec, label)
        return self._fleets[label], tuned


def _as_floats(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _as_floats(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_as_floats(each) for each in value]
    return float(value) if type(value) is int and abs(value) < 2**63 else value


def _with_value(tree: Any, path: list[str], value: Any, key: str) -> Any:
    """As in Hydra, a mapping is merged into what is there. Null removes it."""
    if not path:
        return merged(tree, value)
    if not isinstance(tree, Mapping | None):
        raise InputError(f"{key} goes too deep: leave out .{'.'.join(path)}.")
    head, tree = path[0], tree or {}
    if head in KINDS and path[1:] and path[1] not in (vehicles := tree.get(head) or {}):
        if names := [name for name in vehicles if f"{'.'.join(path[1:])}.".startswith(f"{name}.")]:
            path = [head, names[0], *path[2 + names[0].count(".") :]]  # A name with a dot in it.
        elif path[2:] or not isinstance(value, Mapping):
            raise InputError(
                f"{key}: the fleet has no such vehicle. {suggestion(path[1], vehicles)} "
                f"To add one, write +fleet.{head}.NAME={{cost:{{per_distance:1}}}}."
            )
    if value is None and not path[1:] and head in tree and head not in KINDS:
        return {name: each for name, each in tree.items() if name != head}
    return {**tree, head: _with_value(tree.get(head), path[1:], value, key)}
