import csv
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

import bap
from bap._model.similar_calls import calls_like

PORT = bap.generate(30, load=0.9, objective=bap.Objective(makespan=0))
DELAYS = bap.Delays.typical(400, 60)


def test_more_quay_is_told_from_chance_because_the_futures_are_the_same():
    ports = {"now": PORT, "twin": PORT.replace(), "longer": PORT.replace(quay=1700)}
    found = bap.simulate(ports, DELAYS, policy="dispatch", runs=30)
    now, twin, longer = found.rows()
    assert now["difference"] is None and twin["difference_low"] == twin["difference_high"] == 0
    differences = found.objective[2] - found.objective[0]
    assert longer["difference"] == pytest.approx(differences.mean())
    margin = 2.0452 * differences.std(ddof=1) / 30**0.5  # Student's t for 29 degrees of freedom
    assert longer["difference_high"] == pytest.approx(differences.mean() + margin, rel=1e-4)
    assert longer["difference_high"] < 0 and "better" in str(found) and "the same" in str(found)
    assert np.array_equal(found.objective, found.waiting)


def test_with_large_errors_deciding_late_beats_a_rule_and_that_beats_a_held_plan():
    found = bap.simulate(PORT, DELAYS, policy=["delays", "dispatch", "hold"], runs=8, iterations=4)
    means = found.objective.mean(axis=1)
    assert means[0] < means[1] < means[2]


def test_first_come_lets_a_vessel_pass_only_if_that_delays_nobody():
    calls = [bap.Vessel(0, 10, 6), bap.Vessel(1, 5, 10), bap.Vessel(2, 20, 4), bap.Vessel(3, 7, 4)]
    instance = bap.Instance(calls, 10, objective=bap.Objective(makespan=0))
    found = bap.simulate(instance, policy=["first-come", "dispatch"], runs=2)
    assert found.objective[:, 0].tolist() == [9 + 13, 21 + 7]


def test_the_result_is_the_same_on_threads_and_on_an_executor():
    options = {"policy": ["replan", "delays"], "runs": 2, "iterations": 1, "period": 3000}
    alone = bap.simulate(PORT, DELAYS, threads=1, **options)
    assert np.array_equal(
        alone.objective, bap.simulate(PORT, DELAYS, threads=4, **options).objective
    )
    with ProcessPoolExecutor(2) as pool:
        assert alone.rows() == bap.simulate(PORT, DELAYS, executor=pool, **options).rows()


def test_a_list_of_past_calls_is_played_as_if_they_were_still_to_come():
    past = PORT.replace(vessels=[replace(vessel, arrived=True) for vessel in PORT.vessels])
    found = bap.simulate({"to come": PORT, "past": past}, DELAYS, policy="dispatch", runs=3)
    assert np.array_equal(*found.objective) and len(set(found.objective[0])) == 3


def test_generated_calls_are_like_the_listed_ones():
    listed = bap.example("container").vessels
    calls = calls_like(listed, 24 * 365, 6, np.random.default_rng(0))
    assert len(calls) == pytest.approx(1460, rel=0.1)
    assert timedelta(days=360) < calls[-1].arrival - calls[0].arrival < timedelta(days=365)

    def shapes(vessels):
        return {(v.name, v.length, v.due and v.due - v.arrival) for v in vessels}

    assert shapes(calls) == shapes(listed)


@pytest.mark.parametrize(
    ("ports", "options", "message"),
    [
        ({"a": PORT, "b": bap.generate(30, seed=1)}, {}, "'b' has other calls than 'a'"),
        ({}, {}, "dictionary of them"),
        ([PORT], {}, "expected a bap.Instance"),
        (bap.Instance([], 1), {}, "no call"),
        (PORT, {"policy": "best"}, "policy must be one of"),
        (PORT, {"policy": []}, "policy must be one of"),
        (PORT, {"runs": 1}, "runs must be a whole number from 2"),
        (PORT, {"period": 10**9}, "choose a shorter one"),
        (bap.generate(1), {"period": 100}, "two calls at different times"),
        (bap.example("bulk"), {"period": "365d"}, "the tide table ends before the period"),
    ],
)
def test_bad_studies_are_refused(ports, options, message):
    with pytest.raises(bap.InputError, match=message):
        bap.simulate(ports, DELAYS, **options)


def test_the_command_compares_ports_and_saves_the_table_and_the_chart(cli, folder):
    (folder / "more.toml").write_text("cranes = 12\n")
    study = "simulate", "--example", "container", "--policy", "dispatch", "--runs", 3
    outputs = [word for kind in ("csv", "xlsx", "json", "svg") for word in ("-o", f"study.{kind}")]
    status, text = cli(*study, "--versus", "buffer=0 crane-rate=fast")
    assert status == 2 and "crane_rate must be a number" in text
    status, text = cli(
        *study, "--arrival-delay", "3h", "--versus", "cranes=12", "--versus", "more.toml", *outputs
    )
    assert status == 0, text
    first, by_flag, by_file = csv.DictReader((folder / "study.csv").read_text().splitlines())
    assert by_flag["objective"] == by_file["objective"] != first["objective"]
    assert "cranes=12" in (folder / "study.svg").read_text()
    assert "no setting of a port" in cli(*study, "--versus", "cranez=9")[1]
    assert "--period needs a unit" in cli(*study, "--period", 365)[1]
    assert "there are no delays" in cli(*study)[1]
