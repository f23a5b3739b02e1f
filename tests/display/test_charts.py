from pathlib import Path
from xml.etree import ElementTree

import pytest
from matplotlib.figure import Figure

import bap
from support import NASTY_NAMES, TABLE_1, named


def test_the_chart_shows_each_vessel_and_its_waiting():
    axes = Figure().add_subplot()
    assert bap.plot(bap.decode(TABLE_1, [0, 1, 2]), ax=axes) is axes
    _, vessels, waits, _ = axes.collections
    assert [path.get_extents().bounds for path in vessels.get_paths()] == [
        (0, 0, 6, 14),
        (6, 0, 8, 12),
        (6, 12, 6, 8),
    ]
    assert [segment[:, 0].tolist() for segment in waits.get_segments()] == [[5, 6]]
    assert {"1", "2", "3"} <= {text.get_text() for text in axes.texts}


def test_the_convergence_chart_shows_the_history():
    result = bap.ga(bap.example("paper-2"), evaluations=30)
    (line,) = bap.plot_convergence(result, ax=Figure().add_subplot()).lines
    assert line.get_ydata().tolist() == result.history.tolist()


@pytest.mark.parametrize(
    ("suffix", "mark"), [(".png", b"\x89PNG"), (".pdf", b"%PDF"), (".SVG", b"<?xml")]
)
def test_every_picture_format(folder, suffix, mark):
    for instance in (named([r"$\bad$", "_x"]), bap.Instance([], 5)):
        bap.write(bap.solve(instance), "chart" + suffix)
        assert Path("chart" + suffix).read_bytes().startswith(mark)


def test_names_stay_text(folder):
    bap.write(bap.solve(named(NASTY_NAMES), iterations=1), "chart.svg")
    texts = {node.text for node in ElementTree.parse("chart.svg").findall(".//{*}text")}
    assert set(NASTY_NAMES) <= texts
