"""Damages files and reads them, for a time. Exits with status 1 if it finds a fault."""

import argparse
import itertools
import tempfile
import time
import traceback

from fuzz.trial import try_seed


def main():
    parser = argparse.ArgumentParser(prog="python -m fuzz", description=__doc__)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("minutes", type=float)
    options = parser.parse_args()
    end, places, read = time.monotonic() + 60 * options.minutes, set(), 0
    with tempfile.TemporaryDirectory() as folder:
        for seed in itertools.count(options.first):
            if time.monotonic() > end:
                break
            try:
                read += try_seed(seed, folder)
            except Exception as error:
                frames = traceback.extract_tb(error.__traceback__)
                last = [frame for frame in frames if "site-packages" not in frame.filename][-1]
                place = f"{last.filename}:{last.lineno}"
                if place not in places or isinstance(error, TimeoutError):
                    print(f"seed {seed}: {place}: {error!r:.200}", flush=True)
                places.add(place)
    print(f"{seed - options.first:,} files, {read:,} of them read; faults at {len(places)} places")
    return bool(places)


if __name__ == "__main__":
    raise SystemExit(main())
