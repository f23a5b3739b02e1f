from pathlib import Path
from xml.etree import ElementTree

import pytest
from matplotlib.figure import Figure

import bap
from support import NASTY_NAMES, TABLE_1, named, tidal_berths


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


def test_berths_the_tide_and_holds_are_shown_and_no_labels_collide():
    axes = Figure(figsize=(13, 7.5), layout="constrained").add_subplot()
    bap.plot(bap.decode(tidal_berths(r"$\bad$"), [0, 1]), ax=axes).figure.draw_without_rendering()
    labels = [*axes.get_yticklabels(which="both"), axes.yaxis.label]
    assert {r"$\bad$", "Late", "North", "Tide"} <= {t.get_text() for t in labels}
    boxes = [label.get_window_extent() for label in labels]
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * len(boxes)
    assert {"closed", "held for the tide or a window"} <= {
        t.get_text() for t in axes.get_legend().get_texts()
    }
    (tide,) = axes.lines
    assert tide.get_xdata()[tide.get_ydata().argmax()] == 6


def test_the_summary_tells_holds_the_use_of_berths_and_the_literatures_value():
    port = tidal_berths().noting(literature=("total service time", 4))
    plan = bap.decode(port, [0, 1])
    text = str(bap.Result(plan=plan, lower_bound=0, status="feasible", method="ga", seconds=0))
    assert (plan.start.tolist(), plan.end.tolist(), plan.objective) == ([3, 9], [9, 15], 29)
    assert "Literature      33 (total service time)" in text
    assert "Held            8 in all; 2 wait at the berth" in text
    assert "Extra stay      8 in all" in text
    assert "Pier 100%, Late 0%, North 0%" in text


def test_names_stay_text(folder):
    bap.write(bap.solve(named(NASTY_NAMES), iterations=1), "chart.svg")
    texts = {node.text for node in ElementTree.parse("chart.svg").findall(".//{*}text")}
    assert set(NASTY_NAMES) <= texts


def test_a_long_plan_gets_more_pages_or_a_wider_picture(folder):
    plan = bap.decode(bap.Instance([bap.Vessel(t, 1, 1) for t in (0, 1, 20, 63)], 1), range(4))
    bap.write(plan, "a.pdf")
    bap.write(plan, "a.svg")
    assert b"/Count 4" in Path("a.pdf").read_bytes()  # the whole, and the parts that are not empty
    assert f'width="{3 * 13 * 72}pt"' in Path("a.svg").read_text()
