import json

import pytest
from sought import CALLS, cells_of, opened

from bap import InputError

CALL = {"vessel": "Alder", "eta": 1}
ROWS = [["vessel", "eta"], ["Alder", 1]]


def of(value):
    return opened(json.dumps(value), "calls.json")


@pytest.mark.parametrize("version", [1, 1.0, "1", "1.0"])
def test_spellings_of_version_one(folder, version):
    of({"version": version}).require_format("bap-instance")


@pytest.mark.parametrize(
    ("version", "words"),
    [("one", "whole number"), (True, "whole number"), (0, "whole number"), ("99", "upgrade")],
)
def test_only_a_later_version_asks_for_an_upgrade(folder, version, words):
    with pytest.raises(InputError, match=words):
        of({"version": version}).require_format("bap-instance")


@pytest.mark.parametrize(
    "value",
    [
        {"generated": "today", "calls": [CALL]},
        {"data": {"items": [CALL]}, "errors": [], "tags": ["a"]},
        {"calls": {"count": 1, "items": [CALL]}},
        {"call_list": [CALL], "last_week": [CALL, CALL]},
        {"links": [{"rel": "next"}], "rows": [CALL]},
        {"results": [{"port": "Vigo", "rows": [CALL]}]},
        {"fields": [{"name": "eta"}], "features": [{"attributes": CALL, "geometry": {"x": 1}}]},
        {"features": [{"type": "Feature", "geometry": None, "properties": CALL}]},
    ],
)
def test_a_wrapped_list_is_found(folder, value):
    assert cells_of(of(value).wrapped_table(CALLS)) == cells_of(of(value).table(CALLS)) == ROWS


@pytest.mark.parametrize("value", [{"a": [CALL], "b": [CALL]}, {"calls": [], "b": [CALL]}, {}])
def test_a_doubtful_list_is_not_guessed(folder, value):
    assert of(value).wrapped_table(CALLS) is None


def test_our_own_format_needs_its_key(folder):
    with pytest.raises(InputError, match="'calls' is missing"):
        of({"format": "bap-instance", "quay": [{"from": 0}]}).table(CALLS)


def test_inner_objects_become_columns(folder):
    records = [{"vessel": {"name": "Alder", "loaFt": 600}}, {"VESSEL": None, "eta": [1]}]
    assert cells_of(of(records).table(CALLS)) == [
        ["vessel name", "vessel loaFt", "eta"],
        ["Alder", 600, None],
        [None, None, [1]],
    ]
    with pytest.raises(InputError, match="'a b' appears twice"):
        of([{"a": {"b": 1}, "a b": 2}])


def test_json_lines(folder):
    line = json.dumps(CALL) + "\n"
    assert cells_of(opened(line * 2).table(CALLS)) == [*ROWS, ROWS[1]]
    assert cells_of(opened(line, "calls.jsonl").table(CALLS)) == ROWS
    with pytest.raises(InputError, match=r"line 3.*not valid JSON"):
        opened(line * 2 + "{oops}")
