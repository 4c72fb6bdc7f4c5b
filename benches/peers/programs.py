"""Running vqe and its peers, each with its best settings."""

import contextlib
import ctypes
import hashlib
import json
import math
import os
import re
import signal
import subprocess
import tempfile
import threading
import time
from dataclasses import asdict, dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from translate import Prenex, as_qepcad, as_smtlib, from_qepcad

Box = list[tuple[Fraction, Fraction]]

PR_SET_CHILD_SUBREAPER = 36


@dataclass
class Run:
    """Time and peak resident memory. There is no output after a time-out or a crash."""

    output: str | None
    seconds: float
    mebibytes: float


def reaped(leader: int) -> tuple[int, float]:
    """A process's exit status, and the processor time of its whole group, which ends with it."""
    _, status, used = os.wait4(leader, 0)
    seconds = used.ru_utime + used.ru_stime
    with contextlib.suppress(ProcessLookupError, ChildProcessError):
        os.killpg(leader, signal.SIGKILL)
        while True:
            used = os.wait4(-leader, 0)[2]
            seconds += used.ru_utime + used.ru_stime
    return os.waitstatus_to_exitcode(status), seconds


@dataclass
class Clock:
    """Wall time, or processor time, which means more on a busy machine."""

    limit: float
    is_processor: bool

    def __post_init__(self) -> None:
        # QEPCAD has Singular do its algebra and never waits for it, so this process has to.
        if self.is_processor:
            ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)

    def run(self, command: list[str], text: str) -> Run:
        with tempfile.TemporaryDirectory() as directory:
            source, sink, usage = (Path(directory, name) for name in ("in", "out", "usage"))
            source.write_text(text)
            # A direct child would be charged with this process's own memory.
            measured = ["time", "--quiet", "--format", "%M", "--output", str(usage), *command]
            limited = ["prlimit", f"--cpu={math.ceil(self.limit)}", "--core=0"] * self.is_processor + measured
            with source.open() as stdin, sink.open("w") as stdout:
                start = time.perf_counter()
                child = subprocess.Popen(limited, stdin=stdin, stdout=stdout, stderr=subprocess.DEVNULL, process_group=0)
                timer = threading.Timer(self.limit * (20 if self.is_processor else 1), os.killpg, [child.pid, signal.SIGKILL])
                timer.start()
                status, used = reaped(child.pid) if self.is_processor else (child.wait(), 0.0)
                seconds, child.returncode = used or time.perf_counter() - start, status
                timer.cancel()
            has_ended = 0 <= child.returncode < 128
            return Run(sink.read_text(), seconds, int(usage.read_text()) / 1024) if has_ended else Run(None, seconds, 0)

    def fastest(self, command: list[str], text: str) -> Run:
        """The best of several runs where they are short, since noise only ever adds time. A crash is not noise."""
        most_runs, most_seconds = (2, 0.1) if self.is_processor else (5, 2)
        runs = [self.run(command, text)]
        while len(runs) < most_runs and sum(r.seconds for r in runs) < most_seconds:
            runs.append(self.run(command, text))
        return min(runs, key=lambda r: (r.output is not None, r.seconds))


@dataclass
class Programs:
    binary: str
    msolve_binary: str
    threads: int
    clock: Clock
    # A folder that keeps QEPCAD's runs for the next time.
    cache: Path | None

    def vqe(self, problem: str, *options: str, threads: int | None = None) -> tuple[dict[str, Any] | None, Run]:
        command = [self.binary, "solve", "-", "--json", "--threads", str(threads or self.threads), *options]
        done = self.clock.fastest(command, problem)
        return json.loads(done.output) if done.output else None, done

    def expanded(self, problem: str) -> str:
        return self.clock.run([self.binary, "expand", "-"], problem).output or ""

    def msolve(self, system: str) -> tuple[list[Box] | None, Run]:
        """With exact sparse linear algebra: the probabilistic kinds took over 1.6 times as long on these systems."""
        with tempfile.TemporaryDirectory() as directory:
            source, sink = Path(directory, "in"), Path(directory, "out")
            source.write_text(system)
            options = ["-t", str(self.threads), "-l", "2", "-p", "128"]
            done = self.clock.fastest([self.msolve_binary, "-f", str(source), "-o", str(sink), *options], "")
            if done.output is None:
                return None, done
            text = re.sub(r"(-?\d+)(?: / 2\^(\d+))?", lambda m: f'"{m[1]}/{2 ** int(m[2] or 0)}"', sink.read_text())
            points = json.loads(text.strip().rstrip(":"))[1][1]
            return [[(Fraction(low), Fraction(high)) for low, high in point] for point in points], done

    def qepcad(self, formula: Prenex, exact: bool, plain: bool = False) -> tuple[str | None, Run]:
        """With the smallest heap that is enough. Unless `exact`, it may ignore sets of measure zero as vqe does.
        With `plain` it may not use `root`."""
        script = as_qepcad(formula) + "measure-zero-error\n" * (not exact and bool(formula.free))
        script += "go\ngo\ngo\nsolution T\nquit\n" if plain else "finish\n"
        kept = self.cache and self.cache / hashlib.sha256(f"{self.clock}{script}".encode()).hexdigest()
        if kept and kept.exists():
            done = Run(**json.loads(kept.read_text()))
        else:
            for heap in (500_000, 5_000_000, 50_000_000, 400_000_000):
                done = self.clock.fastest(["qepcad", f"+N{heap}"], script)
                if "Too few cells reclaimed" not in (done.output or ""):
                    break
            if kept:
                kept.parent.mkdir(parents=True, exist_ok=True)
                kept.write_text(json.dumps(asdict(done)))
        found = re.search(r"An equivalent quantifier-free formula:(.*?)(=====|Before Solution)", done.output or "", re.S)
        # It warns where its projection may be invalid, and its answer then proves nothing.
        return from_qepcad(found[1], formula.names) if found and "WARNING" not in (done.output or "") else None, done

    def z3(self, sentence: Prenex) -> tuple[bool | None, Run]:
        done = self.clock.fastest(["z3", "-in"], as_smtlib(sentence))
        is_satisfiable = {"sat": True, "unsat": False}.get((done.output or "").strip())
        return None if is_satisfiable is None else is_satisfiable == (sentence.prefix[0][0] == "exists"), done
