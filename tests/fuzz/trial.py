import io
import logging
import random
import re
import time
import zipfile
from contextlib import redirect_stdout, suppress
from pathlib import Path

import bap
from bap._cli.main import build_parsers
from bap._io.formats.source import open_source
from bap._io.tables.schemas import CALLS as CALLS_TABLE
from fuzz.samples import CALLS, SAMPLES, WORDS

LONGEST_SECONDS = 2
PARSER = build_parsers()[0]


def damaged(data, rng):
    if data.startswith(b"PK") and rng.random() < 0.95:
        return with_a_damaged_part(data, rng)
    pieces = re.findall(rb"\w+|\W", data, re.S)
    for _ in range(rng.choice([1, 1, 2, 3, 6])):
        k, other = rng.randrange(len(pieces)), rng.randrange(len(pieces))
        run = pieces[other : other + rng.choice([1, 1, 2, 5, 20])]
        pieces[k : k + rng.choice([0, 1, 1, 1, len(run)])] = rng.choice(
            [[rng.choice(WORDS).encode()]] * 4
            + [[b""], run, run, run * rng.choice([2, 30, 1000]), [rng.randbytes(1)]]
        )
    return b"".join(pieces)


def with_a_damaged_part(data, rng):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as whole, zipfile.ZipFile(out, "w") as copy:
        names = whole.namelist()
        target = rng.choice(
            [n for n in names if re.search("sheet|content|styles|strings|book", n, re.I)]
        )
        for name in names:
            part = whole.read(name)
            if name == target:
                part = damaged(part, rng) if rng.random() < 0.2 else with_other_values(part, rng)
            copy.writestr(name, part)
    return out.getvalue()


def with_other_values(xml, rng):
    """It stays well formed, and so gets past the XML parser."""
    pieces = re.split(rb'((?<==")[^"]*|(?<=>)[^<]+)', xml)
    for _ in range(rng.choice([1, 2, 5])):
        word = re.sub('[<&"\0]', "", rng.choice(WORDS)).encode()
        pieces[rng.randrange(1, len(pieces), 2)] = rng.choice([word, rng.choice(pieces[1::2])])
    return b"".join(pieces)


def read(option, data, folder, **options):
    path, calls = Path(folder, "damaged"), Path(folder, "calls.csv")
    path.write_bytes(data)
    if option == "sheets":  # of cells of every kind, which are no call list
        return open_source(path, CALLS_TABLE, None)
    if option == "instance":
        return bap.read(path, **options)
    if option == "schedule":
        return bap.read(path, quay=500, defaults={"length": 200}, **options)
    if option == "calls":
        return bap.read(path, quay=500, **options)
    calls.write_text(CALLS)
    depth = 10 if option == "tide" else None
    return bap.read(calls, **{"quay": 500, "channel_depth": depth, option: path}, **options)


def as_bytes(sample):
    return sample if isinstance(sample, bytes) else sample.encode()


def try_seed(seed, folder):
    """Raises whatever is no `InputError`. Returns whether the file was read."""
    rng = random.Random(seed)
    option, sample = rng.choice(SAMPLES)
    data = damaged(as_bytes(sample), rng)
    options = {
        "timezone": rng.choice([None, "America/New_York"]),
        "skip_bad_rows": rng.random() < 0.3,
    }
    began, is_read = time.process_time(), False
    logging.disable()
    try:
        with suppress(bap.InputError):
            is_read = read(option, data, folder, **options) is not None
        if rng.random() < 0.2:
            inspect(Path(folder, "damaged"), option, Path(folder, "port.toml"))
    finally:
        logging.disable(logging.NOTSET)
    if time.process_time() - began > LONGEST_SECONDS:
        raise TimeoutError(f"{time.process_time() - began:.1f} s")
    return is_read


def inspect(path, option, port):
    port.unlink(missing_ok=True)
    options = PARSER.parse_args(
        ["inspect", *["--port"] * (option == "port"), str(path), "-o", str(port)]
    )
    with suppress(bap.InputError), redirect_stdout(io.StringIO()):
        options.run(options)
