"""Running programs, and keeping the counts."""

import json
import os
import re
import resource
import signal
import subprocess
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from .judge import Json, Judge


@dataclass
class Run:
    """The status is None at the time limit."""

    status: int | None
    stdout: str
    stderr: str
    seconds: float


def run(command: list[str], text: str, limit: int) -> Run:
    """Runs a program on one thread, for at most so many processor seconds."""

    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    def restrict() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (limit, limit))

    before, one_thread = used(), os.environ | {"RAYON_NUM_THREADS": "1"}
    try:
        done = subprocess.run(
            command, input=text, capture_output=True, text=True, env=one_thread, preexec_fn=restrict, timeout=30 * limit
        )
    except subprocess.TimeoutExpired:
        return Run(None, "", "", limit)
    is_late = -done.returncode in (signal.SIGKILL, signal.SIGXCPU)
    return Run(None if is_late else done.returncode, done.stdout, done.stderr, used() - before)


class Trial:
    def __init__(self, binary: str, limit: int, methods: list[str] | None) -> None:
        self.binary, self.limit, self.judge = binary, limit, Judge(limit / 2)
        self.counts: Counter[str] = Counter()
        self.ratios: list[float] = []
        # Keeps the counts, should this process be stopped.
        self.save: Callable[[], None] = lambda: None
        # The case and the run at hand, for reports.
        self.case, self.problem, self.options, self.seconds = "", "", "", 0.0
        listed = re.search(r"possible values: (auto[^\]]*)", run([binary, "solve", "--help"], "", limit).stdout)
        self.methods = methods or (listed[1].replace(",", " ").split() if listed else ["auto"])

    def report(self, outcome: str, detail: str = "") -> None:
        self.counts[outcome] += 1
        self.save()
        print(f"{outcome} in {self.case} {self.options}\n    {self.problem}\n    {detail[:600]}", flush=True)

    def agree(self, ours: object, theirs: object, subject: str, detail: object = "") -> None:
        """None is no opinion."""
        if ours is None or theirs is None:
            self.counts["checks that the judge gave up"] += 1
        elif ours == theirs:
            self.counts[f"agreements on {subject}"] += 1
        else:
            self.report("DISAGREEMENTS", f"{subject}: {ours} against {theirs}: {detail}")

    def ask(self, problem: str, *options: str, excuse: str = "") -> Json | None:
        """A forced method may refuse, and so may `auto` with a message that matches `excuse`."""
        self.problem, self.options = problem, " ".join(options)
        done = run([self.binary, "solve", "-", "--json", *options], problem, self.limit)
        self.seconds, is_forced = done.seconds, "--method" in options and "auto" not in options
        if done.status is None:
            self.report("timeouts of forced methods" if is_forced else "timeouts")
        elif done.status in (0, 1):
            answer: Json = json.loads(done.stdout)
            self.counts[f"answers by {answer['method']}"] += 1
            return answer
        elif "panicked" not in done.stderr and (is_forced and done.status == 2 or excuse and re.search(excuse, done.stderr)):
            self.counts["refusals with a reason"] += 1
        else:
            self.report("FAILURES", f"status {done.status}: {done.stderr.strip()}")
        return None

    def answers(self, problem: str, both_guarantees: bool = False, excuse: str = "") -> Iterator[Json]:
        """The answer of every method that takes the problem."""
        for method in self.methods:
            for exact in [[], ["--exact"]][: 1 + both_guarantees]:
                if answer := self.ask(problem, "--method", method, *exact, excuse=excuse):
                    if exact:
                        self.agree(answer["guarantee"], "exact", "guarantees")
                    yield answer
