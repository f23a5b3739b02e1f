import math
import pickle
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest

import bap
from bap import Instance, Vessel
from hunt.ports import draw

ARRAYS = {"arrival": np.array([0, 2, 3]), "handling": np.array([4, 5, 6]), "length": [3, 4, 5]}


@pytest.mark.parametrize("seed", range(40))
def test_columns_give_the_instance_that_vessels_give(seed):
    port = draw(seed, "small")
    vessels = port.pop("vessels")
    columns = {own.name: [getattr(v, own.name) for v in vessels] for own in fields(Vessel)}
    columns["pinned_quay"] = columns.pop("quay")
    made, expected = Instance.from_arrays(**columns, **port), Instance(vessels, **port)
    assert made == expected == pickle.loads(pickle.dumps(made))
    assert bap.checksum(made) == bap.checksum(expected)


def test_single_values_masks_and_narrow_floats():
    made = Instance.from_arrays(
        arrival=np.array([0.1, 2], np.float32),
        handling=pd.Series([4.0, 5.5]),
        length=np.int64(3),
        kind="ore",
        due=np.ma.array([9, 0], mask=[False, True]),
        quay=30,
        buffer=1,
    )
    vessels = [Vessel(0.1, 4, 3, kind="ore", due=9), Vessel(2, 5.5, 3, kind="ore")]
    assert made == Instance(vessels, 30, buffer=1)
    assert [type(v.handling) for v in made.vessels] == [int, float]


@pytest.mark.parametrize("unit", ["m", "s", "ns"])
def test_times_keep_their_units(unit):
    made = Instance.from_arrays(
        arrival=np.array(["2027-03-08T04:40"], f"datetime64[{unit}]"),
        handling=np.array([90], "timedelta64[m]").astype(f"timedelta64[{unit}]"),
        length=100,
        quay=300,
    )
    assert made == Instance([Vessel("2027-03-08 04:40", 1.5, 100)], 300)


def test_a_matrix_gives_the_handling_by_berth():
    made = Instance.from_arrays(arrival=[0, 0], handling=np.array([[4, 9], [3, math.inf]]))
    assert made.quay == (bap.Berth("1"), bap.Berth("2"))
    assert [(v.handling, v.berths) for v in made.vessels] == [(4, ("1", "2")), (3, ("1",))]
    berths = [bap.Berth("Pier", 100), bap.Berth("Dock", 50)]
    own = Instance.from_arrays(
        arrival=[0, 0], handling=[[4, 1], [3, 2]], length=[80, 40], quay=berths
    )
    assert bap.solve(own).plan.quay == ("Pier", "Dock")
    with pytest.raises(bap.InputError, match="give the length"):
        Instance.from_arrays(arrival=[0], handling=[[4, 1]], quay=berths)


def test_no_vessels():
    assert Instance.from_arrays(arrival=[], handling=[], length=[], quay=9) == Instance([], 9)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"handling": np.array([4, -5, 6])}, r"vessel 2 \(index 1\): handling must be more than 0"),
        ({"arrival": np.array([0, 1, np.nan])}, r"\(index 2\): arrival must be a number"),
        ({"due": np.array([np.nan, 9, 9])}, r"\(index 0\): due must be a number"),
        ({"length": np.array([3, 31, 5])}, r"\(index 1\): fits nowhere"),
        ({"weight": np.array([True] * 3)}, "weight must be a number, not True"),
        ({"length": [3, 4]}, "length has 2 values, and arrival has 3"),
        ({"length": np.ones((3, 1))}, r"length has the shape \(3, 1\)"),
        ({"handling": np.ones((3, 2))}, "row 0 of the handling has 2 values, and the port has 1"),
        ({"handling": np.full((3, 2), np.nan), "quay": None}, r"\(index 0\): the handling at '1'"),
        ({"handling": np.full((3, 2), np.inf), "quay": None}, "row 0 .* no time at any berth"),
        ({"handling": None}, r"\(index 0\): handling must be a number"),
        ({"arrival": 0}, "arrival must be an array"),
        ({"lenght": 3}, "is it 'length'"),
        ({"quay": None}, "give the quay"),
    ],
)
def test_bad_arrays_are_named_with_their_index(change, words):
    with pytest.raises(bap.InputError, match=words):
        Instance.from_arrays(**ARRAYS | {"quay": 30} | change)


@pytest.mark.parametrize("berths", [None, 4])
@pytest.mark.parametrize("rules", [{"cranes": 3}, {"tide": True}, {"traffic": True}])
def test_generated_ports_have_their_rules_and_a_plan(berths, rules):
    plain = bap.generate(25, berths=berths, seed=3)
    port = bap.generate(25, berths=berths, seed=3, **rules)
    assert [v.arrival for v in port.vessels] == [v.arrival for v in plain.vessels]
    in_turn = bap.decode(port, range(25))
    assert bap.check(port, in_turn) == []
    assert in_turn.cranes.all() == ("cranes" in rules)
    assert "cranes" in rules or in_turn.objective > bap.decode(plain, range(25)).objective
