"""What a vehicle's consumption adds to its cost and emission."""

import json

import pytest
from helpers import case_of, converted, ok, refusal

from pipeline.cells.grid import Grid
from pipeline.config.study import read_study
from pipeline.inputs.reading import Reading


def truck(name, *words):
    return next(each for each in case_of("fleet=freight", *words).goods_vehicles if each.name == name)


def test_a_dirtier_grid_moves_only_the_emission_of_electric_trucks():
    grid = "fleet.energy.power.emission=0.547"
    assert truck("40t-electric", grid).emission.per_distance == pytest.approx(1.5 * 0.547)
    assert truck("40t-electric", grid).cost == truck("40t-electric").cost
    assert truck("40t-diesel", grid).emission == truck("40t-diesel").emission


def test_dearer_fuel_costs_more_with_distance_and_with_load():
    """One euro more for each litre. Empty, the truck burns 0.64734 / 2.5 litres a km."""
    cost = truck("40t-diesel", "fleet.energy.fuel.price=2.3").cost
    assert cost.per_distance == pytest.approx(1.139 + 212.62 / 200 + 0.64734 / 2.5)
    assert cost.per_load_distance == pytest.approx(1.72192e-05 / 2.5)


def test_clean_energy_leaves_no_emission_in_any_vehicle_of_freight():
    words = ["fleet=freight", "fleet.energy.fuel.emission=0", "fleet.energy.power.emission=0"]
    assert all(vehicle.emission.is_zero for vehicle in case_of(*words).vehicles)


@pytest.mark.parametrize("words", [[], ["fleet.energy.fuel.price=1.3", "fleet.energy.power.emission=0.363"]])
def test_freight_keeps_the_ids_that_it_had_before_it_stated_its_energy(words):
    (cells,) = Grid(read_study([], ["fleet=freight", *words], None, Reading())).chunks()
    assert (int(cells.cell[0]), int(cells.pool_id[0])) == (5143340770583242760, 1450950246721091797)


def test_a_case_file_may_state_its_energy(tmp_path):
    van = {"name": "van", "energy": "power", "cost": {"per_distance": 0.5}, "consumption": {"per_distance": 0.3}}
    case = converted("instance.markets=3") | {"goods_vehicles": [van]}
    path = tmp_path / "case.json"
    path.write_text(json.dumps(case | {"energy": {"power": {"price": 0.25, "emission": 0.4}}}))
    (read,) = case_of(path).goods_vehicles
    assert (read.cost.per_distance, read.emission.per_distance) == (0.575, 0.12)
    assert case_of(path, "fleet.energy.power.price=1").goods_vehicles[0].cost.per_distance == 0.8


def test_an_energy_that_no_vehicle_consumes_gets_a_warning():
    axis = ["fleet.energy.fuel.price=1,2", "--dry-run"]
    assert "has no effect: no vehicle that runs on fuel has a consumption" in ok("sweep", *axis).err
    assert "no effect" not in ok("sweep", "fleet=freight", *axis).err


@pytest.mark.parametrize(
    ("word", "message"),
    [
        ("fleet.energy.fule.price=1", "Did you mean fuel?"),
        ("fleet.energy.fuel.price=-1", "energy.fuel.price must be"),
        ("fleet.energy.fuel=3", "energy.fuel must be"),
    ],
)
def test_a_bad_energy_is_refused(word, message):
    assert message in refusal("sweep", "fleet=freight", word, "--dry-run")
