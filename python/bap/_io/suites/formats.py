"""Tells a benchmark's format by its content."""

from bap._io.formats.source import Source
from bap._io.suites.barcelona import is_barcelona, read_barcelona
from bap._io.suites.benchmark import Benchmark, Cases
from bap._io.suites.berths import is_berths, read_berths
from bap._io.suites.channel import channel_cases
from bap._io.suites.cranes import is_cranes, read_cranes
from bap._io.suites.tides import is_tides, read_tides, tidal_cases

_TEXT_FORMATS = ((is_tides, read_tides), (is_berths, read_berths), (is_cranes, read_cranes))


def is_benchmark_text(text: str) -> bool:
    return any(is_it(text) for is_it, _ in _TEXT_FORMATS)


def benchmark_in(source: Source) -> Benchmark | None:
    if (text := source.text) is not None:
        return next(read for is_it, read in _TEXT_FORMATS if is_it(text))(text, source.name)
    if source.document is not None and is_barcelona(source.document):
        return read_barcelona(source.document, source.name)
    return None


def cases_in(source: Source) -> Cases | None:
    """Of a suite's file that holds several instances."""
    cases = tidal_cases(source.sheets)
    return channel_cases(source.sheets, source.items) if cases is None else cases


def case_name(file: str, case: str | None) -> str:
    return file if case is None else f"{file}#{case}"
