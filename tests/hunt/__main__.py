"""Hunts for false proofs on many seeds. Exits with status 1 if it finds a fault."""

import argparse
import logging
import os
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from hunt.ports import RULES, favouring
from hunt.trial import Trial, size_of


def try_seed(favoured, seed):
    logging.getLogger("bap").setLevel(logging.ERROR)
    try:
        trial = Trial(seed, size_of(seed), favouring(favoured) if favoured else RULES).run()
    except Exception as error:  # a failed assertion, or a fault that bap noticed by itself
        return [repr(error)], Counter()
    return trial.faults, trial.tally


def main():
    parser = argparse.ArgumentParser(prog="python -m hunt", description=__doc__)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("count", type=int, help="the number of seeds")
    parser.add_argument("--jobs", type=int, help="processes; by default one for each CPU")
    names = [rule.__name__ for rule in RULES]
    parser.add_argument("--favour", nargs="+", choices=names, help="rules that most cases have")
    options = parser.parse_args()
    attempt = partial(try_seed, options.favour)
    os.environ["BAP_STRICT"] = "2"
    seeds, tally, count = range(options.first, options.first + options.count), Counter(), 0
    with ProcessPoolExecutor(options.jobs) as pool:
        for seed, (faults, own) in zip(seeds, pool.map(attempt, seeds, chunksize=10), strict=True):
            tally.update(own)
            count += len(faults)
            for fault in faults:
                print(f"seed {seed}: {fault}", flush=True)
    for (size, what), number in sorted(tally.items()):
        print(f"{size}, {what}: {number}")
    print(f"faults: {count}")
    return count > 0


if __name__ == "__main__":
    raise SystemExit(main())
