#!/usr/bin/env python3
"""Holds every command and method of vqe against z3 on seeded random problems, and prints the counts.

Needs z3-solver and sympy (PyPI), and for the check `qepcad` that program (Debian). Exits with 1 on any
disagreement or crash. A report names its check and seed: `--only CHECK --first SEED --cases 1` repeats it.
"""

import argparse
import contextlib
import multiprocessing
import random
import resource
import shutil
import statistics
import sys
import traceback
from multiprocessing.connection import Connection

from comparison.checks import CHECKS
from comparison.draw import Draw
from comparison.trial import Trial


def check(trial: Trial, name: str, draw: Draw, results: Connection) -> None:
    resource.setrlimit(resource.RLIMIT_CPU, (4 * trial.limit, 4 * trial.limit))
    trial.save = lambda: results.send((trial.counts, trial.ratios))
    try:
        CHECKS[name](trial, draw)
    except Exception:
        trial.report("FAILURES", traceback.format_exc(limit=-2))
    trial.save()


def check_apart(trial: Trial, name: str, draw: Draw) -> None:
    """z3 does not always heed its timeout, so each case has a process and a limit of its own."""
    context = multiprocessing.get_context("fork")
    received, sent = context.Pipe(duplex=False)
    process = context.Process(target=check, args=(trial, name, draw, sent))
    process.start()
    sent.close()
    with contextlib.suppress(EOFError):
        while True:
            trial.counts, trial.ratios = received.recv()
    process.join()
    trial.counts["cases that the judge did not finish"] += process.exitcode != 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", default="target/release/vqe")
    parser.add_argument("--cases", type=int, default=100, help="for each check")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first case")
    parser.add_argument("--only", nargs="+", choices=CHECKS, help="these checks")
    parser.add_argument("--methods", nargs="+", help="these methods, instead of all that the binary has")
    parser.add_argument("--variables", type=int, default=4, choices=range(2, 7))
    parser.add_argument("--degree", type=int, default=2)
    parser.add_argument("--limit", type=int, default=10, help="processor seconds for each run of each program")
    options = parser.parse_args()

    trial = Trial(options.bin, options.limit, options.methods)
    checks = options.only or [name for name in CHECKS if name != "qepcad" or shutil.which("qepcad")]
    finished = 0
    # An interrupted run still prints its counts.
    with contextlib.suppress(KeyboardInterrupt):
        for seed in range(options.first, options.first + options.cases):
            for name in checks:
                trial.case = f"{name} {seed}"
                check_apart(trial, name, Draw(random.Random(trial.case), options.variables, options.degree))
            finished += 1
    print(f"\n{finished:7} cases each of {', '.join(checks)}")
    for outcome, count in sorted(trial.counts.items()):
        print(f"{count:7} {outcome}")
    if trial.ratios:
        print(f"QEPCAD's processor time over ours, geometric mean: {statistics.geometric_mean(trial.ratios):.1f}")
    return 1 if trial.counts["DISAGREEMENTS"] + trial.counts["FAILURES"] else 0


if __name__ == "__main__":
    sys.exit(main())
