"""Solving on this machine."""

import json
import os

from . import _binary
from ._problem import Conditions, Problem, pose
from ._progress import Progress, meter
from ._result import Result


def solve(
    problem: Problem,
    *,
    assume: Conditions | None = None,
    expect: Conditions | None = None,
    exact: bool = False,
    method: str = "auto",
    accept: str | None = None,
    seed: int = 0,
    precision: int | None = None,
    thom: bool = False,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    threads: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Progress = True,
) -> Result:
    """Solves a problem on this machine. Ctrl-C stops the computation.

    The problem is a SymPy formula, a command such as `vqe.stable(…)`, text in any input format, or a `Path`.

    - `assume`: a condition on the parameters. The answer may be anything where it fails.
    - `expect`: a claim about the answer, for the result's `verdict`.
    - `exact`: demands a formula that is right on boundaries too.
    - `accept="tested"`: ends at the first formula that passes the tests, without a proof.
    - `time_limit` is in seconds, and `memory_limit` in MiB.
    - `checkpoint`: a directory that keeps finished tasks, from which the same call goes on later.
    - `progress`: whether long work shows a bar, or a function that takes the list of stages.

    Raises `Refused` if the problem is at fault, and `Failed` or `LimitReached` if the computation ends early.
    """
    text, names = pose(problem, assume, expect)
    values = {
        "method": method,
        "accept": accept,
        "seed": seed,
        "precision": precision,
        "time-limit": time_limit,
        "memory-limit": None if memory_limit is None else f"{memory_limit}M",
        "threads": threads,
        "checkpoint": None if checkpoint is None else os.fspath(checkpoint),
    }
    # With `=`, no value can be taken for another option.
    options = [f"--{name}={value}" for name, value in values.items() if value is not None]
    options += [f"--{name}" for name, is_set in {"exact": exact, "thom": thom}.items() if is_set]
    with meter(progress) as show:
        printed = _binary.run(["solve", "-", "--json", "--json-progress", *options], text, show)
    result = Result(json.loads(printed), names)
    result._warn()
    return result
