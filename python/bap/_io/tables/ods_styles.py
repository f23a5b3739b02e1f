"""The number formats of an OpenDocument spreadsheet, as the codes that Excel would use."""

from dataclasses import dataclass, field

from bap._io.tables.xml_parts import Attributes

_CODES = {
    "number:year": "yyyy ",
    "number:month": "mmm ",
    "number:day": "d ",
    "number:day-of-week": "ddd ",
    "number:hours": "h ",
    "number:minutes": "mm ss ",
    "number:seconds": "ss ",
    "number:fraction": "?/?",
    "number:scientific-number": "0E+0",
    "number:currency-symbol": '"$"',
    "number:text-content": "@",
}
_DEEPEST_INHERITANCE = 20


@dataclass
class _DataStyle:
    code: str = ""
    cases: list[tuple[str, str]] = field(default_factory=list)  # a condition and another style


class OdsStyles:
    def __init__(self) -> None:
        self._data_styles: dict[str, _DataStyle] = {}
        self._cell_styles: dict[str, Attributes] = {}
        self._open: _DataStyle | None = None
        self._text = ""

    def start(self, name: str, attributes: Attributes) -> None:
        self._text = ""
        if name == "style:style" and attributes.get("style:family") == "table-cell":
            self._cell_styles[attributes["style:name"]] = attributes
        elif name.startswith("number:") and name.endswith("-style"):
            elapsed = attributes.get("number:truncate-on-overflow") == "false"
            self._open = self._data_styles[attributes["style:name"]] = _DataStyle("[h]" * elapsed)
        elif self._open and name == "style:map":
            condition = attributes["style:condition"].removeprefix("value()").replace("!=", "<>")
            self._open.cases.append((condition, attributes["style:apply-style-name"]))
        elif self._open and name == "number:number":
            zeros = min(20, int(attributes.get("number:min-integer-digits", 1)))
            is_scaled = float(attributes.get("number:display-factor", 1)) != 1
            self._open.code += "#" + "0" * zeros + "," * is_scaled
        elif self._open:
            self._open.code += _CODES.get(name, "")

    def text(self, text: str) -> None:
        if self._open:
            self._text += text

    def end(self, name: str) -> None:
        if self._open and name in ("number:text", "number:embedded-text"):
            self._open.code += '"' + self._text.replace('"', "") + '"'
            self._open.code += "#" * (name == "number:embedded-text")
        elif name.startswith("number:") and name.endswith("-style"):
            self._open = None

    def code(self, cell_style: str) -> str:
        for _ in range(_DEEPEST_INHERITANCE):
            attributes = self._cell_styles.get(cell_style, {})
            if style := self._data_styles.get(attributes.get("style:data-style-name", "")):
                cases = [f"[{when}]{self._data_styles[name].code}" for when, name in style.cases]
                return ";".join([*cases, style.code])
            cell_style = attributes.get("style:parent-style-name", "")
        return ""
