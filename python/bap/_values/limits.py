"""Sizes past which bap refuses at once rather than run out of time or memory."""

from bap._values.errors import InputError

VESSELS = 100_000
GA_VESSELS = 2_000
MILP_VESSELS = 500
DELAYED_VESSELS = 20_000
GENERATED_CALLS = 19_000  # on average, so that a run stays within the last
SECTIONS = 1_000
CRANES = 100
BOLLARDS = 10_000  # of one quay
CRANE_PERIODS = 2_000_000
CLOSURES = 10_000
WINDOWS = 100_000
STOPPAGES = 10_000
REPEATED_HOURS = 1_000_000
LEGS = 20
POOLS = 100
SHIFTS = 10_000  # of one pool, and likewise its needs
UNITS = 10_000  # in a pool
TIDE_ENTRIES = 200_000
PERIODS = 2_000_000
QUAY_LENGTH = 100_000
STRETCHES = 2_000_000
HORIZON = 10**9  # the core counts time in 32 bits
NUMBER = 10**12
FILE_BYTES = 50 * 10**6
UNPACKED_BYTES = 200 * 10**6
PORT_FILE_BYTES = 2 * 10**6
TOML_DEPTH = 20  # the parts of a dotted key
CELLS = 3_000_000
ROWS = 250_000  # of a table, unless options choose among them
COLUMNS = 2**14  # as in a spreadsheet
CELL_TEXT = 32_767  # characters, as in a spreadsheet
JSON_VALUES = 5_000_000
JSON_KEYS = 100_000  # that differ
XML_TAGS = 20_000_000
XML_DEPTH = 100
ZIP_PARTS = 20_000
HTML_TAGS = 3_000_000
HTML_DEPTH = 10_000  # old pages leave many tags open
DECODER_BYTES = 500 * 10**6
GA_GENES = 50_000_000
SAMPLES = 1_000_000  # of one delay
PLAYED_CALLS = 2_000_000  # futures times vessels
RUNS = 100_000  # of a simulation
BOARD_FILES, BOARD_STEPS = 40, 500  # that it holds, and that can be undone
BOARD_VESSELS = 5_000
THREADS = 1024


def at_most(count: float, limit: int, what: str, mend: str) -> None:
    if count > limit:
        raise InputError(f"{what}: {count:,.0f} is more than the limit of {limit:,}; {mend}")
