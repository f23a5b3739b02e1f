import pytest
from sought import CALLS, cells_of, opened

from bap import InputError
from bap._io.formats.table import Merge


def test_spans_hidden_rows_and_missing_end_tags(folder):
    source = opened(
        """<!DOCTYPE html><html><table><tr><td>Menu<td><table><caption>Week 10</caption>
        <thead><tr><th rowspan=9>Vessel<th colspan=2>ETA<tr><th>Date<th>Time</thead>
        <tr><td>R&iacute;o&nbsp;<b>Uno</b><td rowspan=2>8<br>March<td>04:40<script>x</script>
        <tr style="display: none"><td>Birch<td>06:00</table></table>"""
    )
    table = source.table(CALLS)
    assert list(source.sheets) == ["table 1", "Week 10"]
    assert cells_of(table) == [
        ["Vessel", "ETA"],
        [None, "Date", "Time"],
        ["Río Uno", "8 March", "04:40"],
        ["Birch", None, "06:00"],
    ]
    assert table.merged == (Merge(1, 1, 1, 2), Merge(1, 2, 0, 0), Merge(3, 4, 1, 1))
    assert table.hidden == {4}


def test_a_page_names_its_encoding(folder):
    page = '<meta charset="gb2312"><table><tr><td>船名</td></tr></table>'.encode("gbk")
    assert cells_of(opened(page).table(CALLS)) == [["船名"]]


def test_a_header_in_angle_brackets_is_not_markup(folder):
    assert cells_of(opened("<vessel>,eta\nAlder,1").table(CALLS))[1] == ["Alder", "1"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("<html><body>Please log in</body></html>", "web page without a table"),
        ("<table><tr><td>Alder</td><td>20", "ends within a table"),
        ('<?xml version="1.0"?><Workbook><Table><Row/></Table></Workbook>', "is XML"),
        ("<calls>\n<call>Alder</call></calls>", "is XML"),
        ("<table><tr>" + "<td colspan=1000>x" * 4000, "more than the limit"),
    ],
    ids=lambda text: text[:20],
)
def test_other_markup_is_refused_by_its_cause(folder, text, words):
    with pytest.raises(InputError, match=words):
        opened(text)


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ('<span style="display:none">8</span>8', "8"),
        ("<span hidden><b>8</b></span>8", "8"),
        ('<span class="key">0008</span>8', "8"),
        ('<span class="paper">8</span>', "8"),
        ("<span hidden>8<td>8", None),
        ("8<sup>1</sup>", "8"),
        ("8<sup>th</sup>", "8th"),
        ("<s>7</s>8", "8"),
        ("<del>8</del>", "8"),
        ("<table><tr><td>8</td></tr></table>", "8"),
        ("<h4>8</h4>9", "8 9"),
    ],
)
def test_a_cell_is_what_a_browser_shows(folder, cell, text):
    style = "<style>td .x, .key {display: none} @media print {.paper {display: none}}</style>"
    page = f"<html>{style}<table><tr><th>vessel<th>eta<tr><td>{cell}<td>end</table></html>"
    assert cells_of(opened(page).table(CALLS))[1][0] == text


@pytest.mark.parametrize(
    ("label", "codec", "name"),
    [
        ("Windows-31J", "cp932", "日本丸"),
        ("windows-874", "cp874", "เจ้าพระยา"),
        ("big5", "cp950", "恒春"),
    ],
)
def test_the_labels_that_browsers_know(folder, label, codec, name):
    page = f'<meta charset="{label}"><table><tr><td>{name}</table>'.encode(codec)
    assert cells_of(opened(page).table(CALLS)) == [[name]]
