"""What follows from the declaration of a field. A new field is tested here without another line."""

import numpy as np
import pytest

import matheur
from matheur.core.arrays import ProblemArrays, Units
from matheur.core.features import features_of
from matheur.core.scaling import in_units
from matheur.inputs.fields import Kind, declared_fields
from matheur.problem import FIELDS
from tests.builders import ROOT, problem

NUMBERS = [field for field in FIELDS if field.array]
LIMIT_OF = {"early_penalty": {"earliest": 5}, "late_penalty": {"latest": 5}, "overtime_penalty": {"max_duration": 5}}


def name_of(field):
    return f"{field.section}.{field.name}"


def problem_with(field, value):
    """Only the last record of its section has the field."""
    value = {"kg": value} if value and field.kind in (Kind.SIZES, Kind.CAPACITIES) else value
    records = {"customers": [{"x": i, "demand": 9} for i in range(3)], "depots": [{}, {}], "vehicle_types": [{}]}
    records[field.section][-1] |= LIMIT_OF.get(field.name, {}) | {field.name: value}
    if field.name == "reload_time" and value:  # it asks for nothing unless a vehicle reloads
        records["vehicle_types"][-1]["max_trips"] = 2
    return problem(records["customers"], records["vehicle_types"], records["depots"])


@pytest.mark.parametrize("field", NUMBERS, ids=name_of)
@pytest.mark.parametrize("extension", ["json", "xlsx"])
def test_it_is_written_and_read(field, extension, tmp_path):
    original = problem_with(field, 2).replace(name="one field")
    matheur.write(original, path := tmp_path / f"problem.{extension}")
    assert matheur.read(path) == original


@pytest.mark.parametrize("field", NUMBERS, ids=name_of)
def test_it_asks_for_its_feature(field):
    without, with_it = (features_of(ProblemArrays(problem_with(field, value))) for value in (None, 2))
    assert with_it & ~without == field.feature


@pytest.mark.parametrize("field", NUMBERS, ids=name_of)
def test_it_is_scaled_by_the_unit_of_its_kind(field):
    units = Units(cost=1e5, length=1e3, time=10, load=1e6, epoch=1)
    by_kind = {Kind.COUNT: 2, Kind.OPENING: 0.1, Kind.DEADLINE: 0.1, Kind.DURATION: 0.2, Kind.LENGTH: 2e-3}
    by_kind |= {Kind.QUANTITY: 2e-6, Kind.GOODS: 2e-6, Kind.SIZES: 2, Kind.CAPACITIES: 2, Kind.FACTOR: 2}
    by_kind |= {Kind.COST: 2e-5, Kind.COST_PER_LENGTH: 2e-2, Kind.COST_PER_TIME: 2e-4}
    scaled = in_units(ProblemArrays(problem_with(field, 2)), units)
    values = scaled.latest if field.name == "finish_by" else getattr(scaled, field.array)
    assert values[1 if field.section == "depots" else -1] == pytest.approx(by_kind[field.kind])


@pytest.mark.parametrize("field", [field for field in NUMBERS if field.section == "customers"], ids=name_of)
def test_it_moves_with_its_customer(field):
    original = problem_with(field, 2)
    moved = ProblemArrays(original).reordered(np.array([0, 1, 4, 3, 2]))
    expected = ProblemArrays(original.replace(customers=original.customers[::-1]))
    assert np.array_equal(getattr(moved, field.array), getattr(expected, field.array))


def test_a_field_must_be_declared():
    class Truck(matheur.VehicleType):
        height: float = 0

    with pytest.raises(TypeError, match=r"Truck\.height needs Declared"):
        list(declared_fields("vehicle_types", Truck))


def test_the_manual_has_every_field():
    page = (ROOT / "docs" / "problem.md").read_text(encoding="utf-8")
    assert not [field.name for field in FIELDS if f"`{field.name}`" not in page]
