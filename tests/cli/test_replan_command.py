from pathlib import Path

import pytest

import bap
from bap._solvers.replan import replan

PORT = ["w/calls.csv", "--port", "w/port.toml"]
AGAIN = ["replan", *PORT, "--previous", "plan.csv", "--now", "2027-06-09 12:00", "--iterations", 1]


@pytest.fixture
def costs(cli, monkeypatch):
    """The move costs that reach the search."""
    cli("example", "week", "w")
    cli("solve", *PORT, "--iterations", 1, "-o", "plan.csv")
    seen, solve = [], replan.solve_nearby

    def spy(instance, before, cost, *others, **options):
        seen.append(cost)
        return solve(instance, before, cost, *others, **options)

    monkeypatch.setattr(replan, "solve_nearby", spy)
    return seen


def test_the_flag_overrides_the_port_and_the_default_is_an_hour(cli, costs):
    for flags in ([], ["--move-cost", "30min"], ["--move-cost", 0]):
        assert cli(*AGAIN, *flags)[0] == 0
    for instance in (bap.read(PORT[0], port=PORT[2]).replace(), bap.read("w/week.xlsx")):
        bap.replan(instance, "plan.csv", now="2027-06-09", iterations=1)
    assert costs == [2, 0.5, 0, 2, 1]


@pytest.mark.parametrize(
    ("value", "words"),
    [("30", "needs a unit"), ("dear", "a duration such as"), ("-1", "0 or more")],
)
def test_a_bad_move_cost_is_refused_by_replan_alone(cli, costs, value, words):
    status, output = cli(*AGAIN, f"--move-cost={value}")
    assert (status, words in output, "--move-cost" in output) == (2, True, True)
    port = Path("w/port.toml")
    port.write_text(port.read_text().replace('"2h"', value.replace("dear", '"dear"')))
    assert words in cli(*AGAIN)[1]
    assert cli("solve", *PORT, "--iterations", 1)[0] == 0


def test_warnings_and_assumptions_are_shown(cli, costs):
    with Path("w/closures.csv").open("a") as file:
        file.write("East,0,2000,2027-06-09T11:59,2027-06-09T18:00\n")
    status, output = cli(*AGAIN, "--plot", "plan.svg")
    assert (status, "\nWarnings\n" in output, "\nAssumed\n" in output) == (0, True, True)
    assert "previous berth" in Path("plan.svg").read_text("utf-8")
