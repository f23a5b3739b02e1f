import pytest
from sought import CALLS, cells_of, opened

from bap import InputError
from bap._io.tables.table import Merge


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
