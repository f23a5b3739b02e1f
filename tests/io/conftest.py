import logging

import openpyxl
import pytest

import bap


@pytest.fixture
def read(folder, caplog):
    """Reads text or bytes as a call list, on a plain quay unless another is given."""
    caplog.set_level(logging.INFO, "bap")

    def run(content, name="calls.csv", **options):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return bap.read(name, **{"quay": 500, **options})

    return run


@pytest.fixture
def read_sheet(folder, caplog):
    """Reads rows as a workbook. A cell may be a pair of value and number format."""
    caplog.set_level(logging.INFO, "bap")

    def run(rows, merged=(), hidden=(), **options):
        book = openpyxl.Workbook()
        for number, row in enumerate(rows, 1):
            book.active.row_dimensions[number].hidden = number in hidden
            for place, cell in enumerate(row, 1):
                value, style = cell if isinstance(cell, tuple) else (cell, None)
                written = book.active.cell(number, place, value)
                written.number_format = style or written.number_format
        for cells in merged:
            book.active.merge_cells(cells)
        book.save("calls.xlsx")
        return bap.read("calls.xlsx", **{"quay": 500, **options})

    return run
