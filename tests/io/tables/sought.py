"""A kind of table to open files for, without the knowledge of ports."""

from pathlib import Path

from bap._io.formats.source import open_source


class Calls:
    titles = ("calls", "call list")
    most_rows = 250_000

    def recognised(self, cells):
        return len({"vessel", "eta"} & {str(cell).lower() for cell in cells})

    def leads(self, cells):
        return "eta" in cells

    def fits(self, table):
        return any(self.recognised(cells) == 2 for _, cells in table.rows)


CALLS = Calls()


def opened(content, name="calls.dat"):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return open_source(name, CALLS, None)


def cells_of(table):
    return [cells for _, cells in table.rows]
