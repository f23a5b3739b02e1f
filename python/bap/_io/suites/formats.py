"""Tells a benchmark's format by its content."""

from bap._io.suites.barcelona import is_barcelona, read_barcelona
from bap._io.suites.benchmark import Benchmark
from bap._io.suites.berths import is_berths, read_berths
from bap._io.suites.tides import is_tides, read_tides
from bap._io.tables.source import Source


def is_benchmark_text(text: str) -> bool:
    return is_berths(text) or is_tides(text)


def benchmark_in(source: Source) -> Benchmark | None:
    if source.text is not None:
        return (read_tides if is_tides(source.text) else read_berths)(source.text, source.name)
    if source.document is not None and is_barcelona(source.document):
        return read_barcelona(source.document, source.name)
    return None
