"""week.xls and week.ods are the workbook of `week` as LibreOffice saves it."""

import io
import random
import re
import struct
import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest
from openpyxl.worksheet.formula import ArrayFormula
from sought import CALLS, cells_of, opened

import bap
from bap import InputError
from bap._io.formats.number_formats import MAC_EPOCH, NumberFormat
from bap._io.formats.source import open_source
from bap._io.formats.table import Formatted, Formula, Merge
from bap._io.formats.workbook import workbook_bytes

HERE = Path(__file__).parent
SHOWN = [
    (0.5, '0.0" days"', Formatted(0.5, "days")),
    (200, r"0 \m", Formatted(200, "m")),
    (600, '[$-409]#,##0" ft";[Red]-#,##0" ft";"-";@', Formatted(600, "ft")),
    (90, 'General" min"', Formatted(90, "min")),
    (1, '[=1]0" day";0" days"', Formatted(1, "day")),
    (440, "0000", Formatted(440, digits=4)),
    (440, r"00\:00", Formatted(440, digits=4)),
    (440, '00"h"00', Formatted(440, digits=4)),
    (1500, '0.0," km"', 1500),
    (12.5, "#,##0.00", 12.5),
    (12.5, '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)', 12.5),
    (12.5, "#,##0.00 [$€-407]", 12.5),
    (12.5, '0.00" kr."', 12.5),
    (0.25, "0%", 0.25),
    (1200, "0.00E+00", 1200),
    (7.75 / 24, "h:mm", time(7, 45)),
    (30.5 / 24, "h:mm", timedelta(hours=30.5)),
    (30.5 / 24, "h:mm AM/PM", timedelta(hours=30.5)),
    (7.75 / 24, "[h]:mm", timedelta(hours=7.75)),
    (2.25, 'd" days "h:mm', timedelta(hours=54)),
    (datetime(2027, 3, 8, 4, 40), "h:mm", datetime(2027, 3, 8, 4, 40)),
    (datetime(2027, 3, 8, 4, 40), "dd/mm/yyyy", datetime(2027, 3, 8, 4, 40)),
    (datetime(2027, 3, 8), "dd/mm/yyyy hh:mm", datetime(2027, 3, 8)),
    (datetime(2027, 3, 8), "mm-dd-yy", date(2027, 3, 8)),
    (datetime(2027, 3, 8), 'yyyy"年"m"月"d"日"', date(2027, 3, 8)),
    ("Río  Uno", "General", "Río  Uno"),
]


def week(epoch=None):
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    old = book.active
    old.title, old.sheet_state = "Old", "hidden"
    old.append(["Vessel", "ETA"])
    calls = book.create_sheet("Week")
    for row in (["Vessel", "ETA"], ["Alder", 1], ["Birch"], [], ["Cedar", "=1/0"], ["Elm", "=2+3"]):
        calls.append(row)
    calls.merge_cells("B2:B3")
    calls.row_dimensions[5].hidden = True
    calls["A2"].comment = openpyxl.comments.Comment("late", "agent")
    formats = book.create_sheet("Formats")
    for row, (value, code, _) in enumerate(SHOWN, 2):
        formats.cell(row, 2, value).number_format = code
    book.active = 1
    return book


def saved(book):
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def edited(data, part, old, new):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as original, zipfile.ZipFile(out, "w") as copy:
        assert old.encode() in original.read(part)
        for name in original.namelist():
            content = original.read(name)
            if name == part:
                content = content.replace(old.encode(), new.encode(), 1)
            copy.writestr(name, content)
    return out.getvalue()


def with_rows(xml, after=""):
    """An xlsx workbook whose sheet holds this XML."""
    data = saved(openpyxl.Workbook())
    return edited(data, "xl/worksheets/sheet1.xml", "</sheetData>", f"{xml}</sheetData>{after}")


def content_of(kind):
    if kind.startswith("week"):
        return (HERE / kind).read_bytes()
    return saved(week(MAC_EPOCH if kind == "1904" else None))


KINDS = ["xlsx", "1904", "week.xls", "week.ods"]


@pytest.mark.parametrize("kind", KINDS)
def test_numbers_mean_what_their_formats_show(folder, kind):
    table = opened(content_of(kind)).sheets["Formats"]
    found = [(cells[1], type(cells[1])) for cells in cells_of(table)]
    # In ods, a duration of under a day looks like a time of day; either serves as both.
    short = {timedelta(hours=7.75): time(7, 45)} if kind == "week.ods" else {}
    expected = [short.get(cell, cell) for *_, cell in SHOWN]
    assert found == [(cell, type(cell)) for cell in expected]
    assert (table.epoch == MAC_EPOCH) == (kind == "1904")


@pytest.mark.parametrize("kind", KINDS)
def test_hidden_rows_merges_and_formulas_of_the_visible_sheet(folder, kind):
    table = opened(content_of(kind)).table(CALLS)
    error, five = ("#DIV/0!", 5) if "week" in kind else (Formula("=1/0"), Formula("=2+3"))
    assert table.rows == [
        (1, ["Vessel", "ETA"]),
        (2, ["Alder", 1]),
        (3, ["Birch"]),
        (5, ["Cedar", error]),
        (6, ["Elm", five]),
    ]
    assert (table.hidden, table.merged) == ({5}, (Merge(2, 3, 1, 1),))


def test_a_hidden_sheet_is_never_read_unasked(folder):
    book = week()
    book["Week"]["B1"] = "Remarks"
    with pytest.raises(bap.InputError, match=r'is hidden.*--sheet "Old"'):
        opened(saved(book)).table(CALLS)


@pytest.mark.parametrize(
    ("value", "code", "cell"),
    [
        (200, "0.0 m", Formatted(200, "m")),
        (30, "0\\'", Formatted(30, "'")),
        (-0.5, "h:mm", timedelta(hours=-12)),
        (0.9999999, "h:mm", timedelta(days=1)),
        (0.5, "mm:ss.0", time(12)),
        (1e20, "yyyy-mm-dd", "#VALUE!"),
        (46454.25, "[$-F400]h:mm:ss\\ AM/PM", datetime(2027, 3, 8, 6)),
    ],
)
def test_rare_formats(value, code, cell):
    assert NumberFormat(code).cell(value) == cell


def test_an_array_formula_without_values_marks_all_its_cells(folder):
    book = openpyxl.Workbook()
    book.active["A1"] = ArrayFormula("A1:A2", "=B1:B2*2")
    assert cells_of(opened(saved(book)).table(CALLS)) == [[Formula("=B1:B2*2")]] * 2


def test_the_ways_in_which_xlsx_holds_a_cell(folder):
    cells = {
        '<c t="inlineStr"><is><t>a_x000D_b_x005F_x000D_</t></is></c>': "a\rb_x000D_",
        '<c t="inlineStr"><is><r><t>a</t></r><r><t>b</t></r><rPh><t>c</t></rPh></is></c>': "ab",
        '<c t="str"><f>""</f><v></v></c>': None,
        '<c t="b"><v>1</v></c>': True,
        '<c t="e"><v>#REF!</v></c>': "#REF!",
        '<c><f t="shared" si="0">1+1</f><v>2</v></c>': 2,
        '<c><f t="shared" si="0"/></c>': Formula("=1+1"),
        '<c t="d"><v>2027-03-08T04:39:59.9</v></c>': datetime(2027, 3, 8, 4, 40),
    }
    table = opened(with_rows(f'<row ht="0">{"".join(cells)}</row>')).table(CALLS)
    assert (table.rows, table.hidden) == ([(1, list(cells.values()))], {1})


def test_text_that_looks_like_an_escape_survives_saving(folder):
    rows = [["a_x000D_b", "_x005F_", "_x0041_x0042_"]]
    assert cells_of(opened(workbook_bytes({"calls": rows})).table(CALLS)) == rows


def test_threads_neither_warn_nor_touch_the_warning_filters(folder):
    extension = '<extLst><ext uri="{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}"/></extLst>'
    Path("a.xlsx").write_bytes(with_rows("<row><c><v>1</v></c></row>", extension))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        before = list(warnings.filters)
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda _: open_source("a.xlsx", CALLS, None), range(20)))
        assert warnings.filters == before


def test_a_stray_cell_costs_one_row(folder):
    data = with_rows('<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>')
    ((number, cells),) = opened(data).table(CALLS).rows
    assert (number, len(cells)) == (2**20, 2**14)
    with pytest.raises(InputError, match="cells in"):
        opened(with_rows('<row><c r="XFD1"><v>1</v></c></row>' * 200))


def ods_with(rows):
    end = "</table:table-row>"
    return edited(content_of("week.ods"), "content.xml", end, end + rows)


def repeated(rows, columns, text=""):
    kind = 'office:value-type="string"' if text else ""
    return (
        f'<table:table-row table:number-rows-repeated="{rows}"><table:table-cell {kind} '
        f'table:number-columns-repeated="{columns}">{text and f"<text:p>{text}</text:p>"}'
        "</table:table-cell></table:table-row>"
    )


@pytest.mark.parametrize(
    "rows",
    [
        repeated(10**9, 10**4, "x"),
        repeated(7 * 10**5, 4, "x"),
        repeated(10**5, 1, "x" * 10**4),
        repeated(1, 1, '<text:s text:c="9999999999"/>'),
    ],
    ids=["block", "rows", "text", "spaces"],
)
def test_ods_repeats_are_limited(folder, rows):
    with pytest.raises(InputError, match="than the limit"):
        opened(ods_with(rows))


def test_empty_ods_repeats_cost_nothing(folder):
    rows = opened(ods_with(repeated(2, 2, "x") + repeated(10**6, 2**14))).sheets["Old"].rows
    assert rows[1:] == [(2, ["x", "x"]), (3, ["x", "x"])]


def zipped(*names):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name in names:
            archive.writestr(name, "x")
    return out.getvalue()


def locked_xlsx():
    """A locked xlsx is the container of an .xls around a stream of this name."""
    data = bytearray(content_of("week.xls"))
    at = data.index("Workbook".encode("utf-16-le"))
    data[at : at + 66] = "EncryptedPackage".encode("utf-16-le").ljust(64, b"\0") + b"\x22\0"
    return bytes(data)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"%PDF-1.7", "a PDF"),
        (b"\xff\xd8\xff\xe0", "a picture"),
        (b"\x1f\x8b\x08", "gzip archive; unpack"),
        (zipped("calls.csv"), "zip archive.*unpack"),
        (zipped("word/document.xml"), "Word document"),
        (zipped("xl/workbook.bin"), "xlsb.*save it as xlsx"),
        (locked_xlsx(), "password"),
        (
            edited(ods_with(""), "META-INF/manifest.xml", "/>", "/><manifest:encryption-data/>"),
            "password",
        ),
        (b"\xd0\xcf\x11\xe0 old", "save it as xlsx"),
        (b"PK\x03\x04 broken", "not a readable xlsx"),
        (
            edited(with_rows(""), "xl/workbook.xml", "<workbook", "<!DOCTYPE a []><workbook"),
            "not a readable xlsx",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_files_are_refused_by_their_cause(folder, content, words):
    with pytest.raises(InputError, match=f"^calls.dat: .*{words}"):
        opened(content)


@pytest.mark.parametrize("kind", ["xlsx", "week.xls", "week.ods"])
def test_damage_gives_cells_or_our_own_error(folder, kind, capfd):
    original, rng, refused = content_of(kind), random.Random(kind), 0
    for _ in range(60):
        data = bytearray(original)
        for _ in range(5):
            data[rng.randrange(len(data))] = rng.randrange(256)
        try:
            opened(bytes(data))
        except InputError:
            refused += 1
    assert refused
    assert capfd.readouterr() == ("", "")


def ods_cell(xml):
    last = "<table:table-cell><text:p>end</text:p></table:table-cell>"
    row = f"<table:table-row>{xml}{last}</table:table-row>"
    return opened(ods_with(row)).sheets["Old"].rows[1][1][0]


BOX = "<draw:frame><draw:text-box><text:p>7</text:p></draw:text-box></draw:frame>"


@pytest.mark.parametrize(
    ("attributes", "content", "value"),
    [
        ('table:formula="of:=IF(1;2)"', "<text:p/>", None),
        ('table:formula="of:=1+1"', "", Formula("=1+1")),
        ("", BOX, None),
        ('office:value-type="string"', f"<text:p>a</text:p>{BOX}<text:p>b</text:p>", "a\nb"),
        ('office:value-type="boolean" office:boolean-value="true"', "<text:p>WAHR</text:p>", True),
        (
            'office:value-type="float" office:value="1250.46"',
            "<text:p>1.250,5 ft</text:p>",
            Formatted(1250.46, "ft"),
        ),
    ],
)
def test_the_ways_in_which_ods_holds_a_cell(folder, attributes, content, value):
    assert ods_cell(f"<table:table-cell {attributes}>{content}</table:table-cell>") == value


def test_ods_may_use_any_prefix_for_a_namespace(folder):
    data = content_of("week.ods")
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        xml = book.read("content.xml").decode()
    renamed = re.sub(r"\btable:", "t:", xml).replace("xmlns:table=", "xmlns:t=")
    renamed = renamed.replace("xmlns:t:1.0", "xmlns:table:1.0")
    assert opened(edited(data, "content.xml", xml, renamed)).sheets == opened(data).sheets


def test_an_inline_string_beside_a_value_counts_once(folder):
    data = with_rows('<row><c t="inlineStr"><v>8</v><is><t>8</t></is></c></row>')
    assert cells_of(opened(data).table(CALLS)) == [["8"]]


def test_a_formulas_zero_is_no_value_until_it_is_calculated(folder):
    data = with_rows("<row><c><f>46*0.3048</f><v>0</v></c></row>")
    assert cells_of(opened(data).table(CALLS)) == [[Formula("=46*0.3048")]]
    calculated = edited(data, "xl/workbook.xml", 'fullCalcOnLoad="1"', "")
    assert cells_of(opened(calculated).table(CALLS)) == [[0]]


def test_a_style_with_alternatives_is_one_style(folder):
    book = openpyxl.Workbook()
    book.active.cell(1, 1, 1.5).number_format = "[h]:mm"
    choices = "<mc:Choice><xf/></mc:Choice><mc:Fallback><xf/></mc:Fallback>"
    styles = f'<cellXfs><mc:AlternateContent>{choices}</mc:AlternateContent><xf numFmtId="46"/>'
    data = edited(saved(book), "xl/styles.xml", '<cellXfs count="2">', styles)
    assert cells_of(opened(data).table(CALLS)) == [[timedelta(hours=36)]]


def test_an_xls_without_its_container(folder):
    records = struct.pack("<6H", 0x809, 8, 0, 0x10, 0, 0)
    records += struct.pack("<6H", 0x204, 11, 0, 0, 0, 3) + b"eta"
    records += struct.pack("<5Hd", 0x203, 14, 1, 0, 0, 8.5) + struct.pack("<2H", 0x0A, 0)
    assert cells_of(opened(records).table(CALLS)) == [["eta"], [8.5]]
