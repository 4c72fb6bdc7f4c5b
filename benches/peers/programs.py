"""Running vqe and its peers, each with its best settings."""

import json
import os
import re
import signal
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from translate import Prenex, as_qepcad, as_smtlib, from_qepcad

Box = list[tuple[Fraction, Fraction]]


@dataclass
class Run:
    """Wall time and peak resident memory. There is no output after a time-out or a crash."""

    output: str | None
    seconds: float
    mebibytes: float


def run(command: list[str], text: str, limit: float) -> Run:
    with tempfile.TemporaryDirectory() as directory:
        source, sink, usage = (Path(directory, name) for name in ("in", "out", "usage"))
        source.write_text(text)
        # A direct child would be charged with this process's own memory.
        measured = ["time", "--quiet", "--format", "%M", "--output", str(usage), *command]
        with source.open() as stdin, sink.open("w") as stdout:
            start = time.perf_counter()
            child = subprocess.Popen(measured, stdin=stdin, stdout=stdout, stderr=subprocess.DEVNULL, process_group=0)
            timer = threading.Timer(limit, os.killpg, [child.pid, signal.SIGKILL])
            timer.start()
            has_ended = 0 <= child.wait() < 128
            seconds = time.perf_counter() - start
            timer.cancel()
        return Run(sink.read_text(), seconds, int(usage.read_text()) / 1024) if has_ended else Run(None, seconds, 0)


def fastest(command: list[str], text: str, limit: float) -> Run:
    """The best of five runs where they are short, since noise only ever adds time."""
    runs = [run(command, text, limit)]
    while len(runs) < 5 and sum(r.seconds for r in runs) < 2:
        runs.append(run(command, text, limit))
    return min(runs, key=lambda r: r.seconds)


@dataclass
class Programs:
    binary: str
    msolve_binary: str
    threads: int
    limit: float

    def vqe(self, problem: str, *options: str, threads: int | None = None) -> tuple[dict[str, Any] | None, Run]:
        command = [self.binary, "solve", "-", "--json", "--threads", str(threads or self.threads), *options]
        done = fastest(command, problem, self.limit)
        return json.loads(done.output) if done.output else None, done

    def expanded(self, problem: str) -> str:
        return run([self.binary, "expand", "-"], problem, self.limit).output or ""

    def msolve(self, system: str) -> tuple[list[Box] | None, Run]:
        """With exact sparse linear algebra: the probabilistic kinds took over 1.6 times as long on these systems."""
        with tempfile.TemporaryDirectory() as directory:
            source, sink = Path(directory, "in"), Path(directory, "out")
            source.write_text(system)
            options = ["-t", str(self.threads), "-l", "2", "-p", "128"]
            done = fastest([self.msolve_binary, "-f", str(source), "-o", str(sink), *options], "", self.limit)
            if done.output is None:
                return None, done
            text = re.sub(r"(-?\d+)(?: / 2\^(\d+))?", lambda m: f'"{m[1]}/{2 ** int(m[2] or 0)}"', sink.read_text())
            points = json.loads(text.strip().rstrip(":"))[1][1]
            return [[(Fraction(low), Fraction(high)) for low, high in point] for point in points], done

    def qepcad(self, formula: Prenex, exact: bool) -> tuple[str | None, Run]:
        """With the smallest heap that is enough. Unless `exact`, it may ignore sets of measure zero as vqe does."""
        script = as_qepcad(formula) + "measure-zero-error\n" * (not exact and bool(formula.free)) + "finish\n"
        for heap in (500_000, 5_000_000, 50_000_000, 400_000_000):
            done = fastest(["qepcad", f"+N{heap}"], script, self.limit)
            if "Too few cells reclaimed" not in (done.output or ""):
                break
        found = re.search(r"An equivalent quantifier-free formula:(.*?)=====", done.output or "", re.S)
        # It warns where its projection may be invalid, and its answer then proves nothing.
        return from_qepcad(found[1]) if found and "WARNING" not in (done.output or "") else None, done

    def z3(self, sentence: Prenex) -> tuple[bool | None, Run]:
        done = fastest(["z3", "-in"], as_smtlib(sentence), self.limit)
        is_satisfiable = {"sat": True, "unsat": False}.get((done.output or "").strip())
        return None if is_satisfiable is None else is_satisfiable == (sentence.prefix[0][0] == "exists"), done
