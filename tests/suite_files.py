"""Small invented workbooks in the layouts of the public suites."""

import openpyxl


def _save(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)


def channel_workbook(path, berths_are_given, ready=5.12345):
    ways = ["p1_0.0", "p2_0.1", "p3_0.2", "p4_1.0", "p5_1.1", "p6_1.2"]
    if berths_are_given:
        more, row = ["b0", "b1"], [8, 20, 8, 8, 31, 8, 0, ready, 1, 1]
    else:
        more, row = ["p0.0", "p0.1", "p1.0", "p1.1"], [8, -1, 8, 8, -1, 8, 0, ready, 20, 21, 30, 31]
    sheets = {
        "Sheet1": [("dataset", "ChSegs", "Lpass", "F", "n", "m"), ("T", 1, 0.5, 0.5, 2, 2)],
        "T": [["problem", *ways, "r0", "r1", *more], [1, *row], [3, *row[:6], 2, *row[7:]]],
        "TX": [["problem", "alg", "z"], [1, "FCFS", 99]],
    }
    _save(path, sheets)


def tidal_workbook(path):
    """The last instance lacks its lengths."""
    sheets = {
        "Arrival time": [(0, 2, 4), (1.25, 3, 5)],
        "P": [(3, 3, 3), (4, 4, 4)],
        "L": [(1.6, 1), (1.456789, 2)],
        "B": [(5, 5, 5), (17, 17, 17)],
        "E": [(8, 8, 8), (20, 20, 20)],
    }
    _save(path, sheets)
