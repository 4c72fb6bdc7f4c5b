#!/usr/bin/env python3
"""Submits small mixed jobs while workers, their children, an API process and Postgres are killed at random.

Every job must be answered once and rightly, and what was never killed must not grow.
"""

import argparse
import contextlib
import http.client
import os
import random
import signal
import statistics
import time
from collections import Counter
from pathlib import Path
from typing import Any

from rig import VQE, Api, Process, Rig, check, example, rigged, undisturbed, until

JOBS: list[dict[str, Any]] = [
    {"problem": example("lax-wendroff-2d"), "method": "vqe"},
    {"problem": "sample x^2 = 2 and y^2 = 3", "precision": 100_000},
    *(
        {"problem": example(name)}
        for name in ["upwind", "lyapunov", "nearest-point", "normals-to-ellipse", "robot-arm", "steady-states"]
    ),
]

ENDINGS = """CREATE TABLE endings (job_id uuid);
    CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        INSERT INTO endings VALUES (NEW.id); RETURN NEW;
    END $$;
    CREATE TRIGGER note AFTER UPDATE OF finished_at ON jobs FOR EACH ROW EXECUTE FUNCTION note()"""


def mebibytes(process: Process) -> float:
    return int(Path(f"/proc/{process.pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 2**20


def children(process: Process) -> list[int]:
    try:
        lists = [path.read_text() for path in Path(f"/proc/{process.pid}/task").glob("*/children")]
    except OSError:
        return []
    return [int(pid) for text in lists for pid in text.split()]


class Soak:
    def __init__(self, rig: Rig, seed: int) -> None:
        self.rig, self.random = rig, random.Random(seed)
        self.strikes: Counter[str] = Counter()
        self.keeper = rig.private_server()
        rig.sql(ENDINGS)
        self.api = self.new_api()
        # The first is never killed, so that its growth shows.
        self.workers = [self.new_worker() for _ in range(3)]

    def new_api(self) -> Api:
        return self.rig.serve(f"api-{self.strikes['api']}", "--workers", "0", "--database-url", self.rig.url)

    def new_worker(self) -> Process:
        options = ["--workers", "1", "--threads", "1", "--lease", "5s", "--database-url", self.rig.url]
        return self.rig.start("workers", VQE, "worker", *options)

    def submit(self, submission: dict[str, Any], key: str) -> str:
        def attempt() -> str | None:
            try:
                return self.random.choice([self.keeper, self.api]).submit(submission, key)
            except (OSError, http.client.HTTPException):
                return None

        return until("the job is taken", attempt)

    def strike(self) -> None:
        kind = self.random.choices(["worker", "child", "sigterm", "api", "postgres"], [8, 6, 2, 3, 1])[0]
        self.strikes[kind] += 1
        if kind in ("worker", "sigterm"):
            index = self.random.randrange(1, len(self.workers))
            self.workers[index].send_signal(signal.SIGKILL if kind == "worker" else signal.SIGTERM)
            self.workers[index].wait()
            self.workers[index] = self.new_worker()
        elif kind == "child":
            for pid in children(self.random.choice(self.workers))[:1]:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
        elif kind == "api":
            self.api.process.kill()
            self.api.process.wait()
            self.api = self.new_api()
        else:
            for pid in children(self.keeper.process):
                os.kill(pid, signal.SIGQUIT)

    def sizes(self) -> dict[str, float] | None:
        try:
            connections = self.rig.sql("SELECT count(*) FROM pg_stat_activity WHERE application_name = 'vqe'")
        except RuntimeError:
            return None
        lasting = {"server": self.keeper.process, "worker": self.workers[0]}
        sizes = {f"MiB of the {name}": mebibytes(process) for name, process in lasting.items()}
        files = sum(len(os.listdir(f"/proc/{process.pid}/fd")) for process in lasting.values())
        return {**sizes, "connections": int(connections[0]), "open files of both": files}


def trial(rig: Rig, minutes: float, seed: int) -> None:
    soak = Soak(rig, seed)
    answers = [undisturbed(submission) for submission in JOBS]
    jobs: list[tuple[str, int]] = []
    samples = []
    end = time.monotonic() + 60 * minutes
    while time.monotonic() < end:
        for kind in soak.random.choices(range(len(JOBS)), k=3):
            jobs.append((soak.submit(JOBS[kind], key=str(len(jobs))), kind))
        time.sleep(soak.random.uniform(0, 0.15))
        soak.strike()
        time.sleep(soak.random.uniform(3, 7))
        samples.append(until("Postgres answers", soak.sizes))

    until("the queue is empty", lambda: not rig.sql("SELECT job_id FROM queue"))
    retries = rig.sql("SELECT sum(retries) FROM jobs")[0]
    print(f"{len(jobs)} jobs in {minutes:g} minutes, {retries} tasks run again; kills: {dict(soak.strikes)}")
    failed = rig.sql("SELECT error FROM jobs WHERE status <> 'succeeded'")
    check(not failed, f"no job failed {failed or ''}")
    check(all(soak.keeper.result(job) == answers[kind] for job, kind in jobs), "every answer is that of `vqe solve`")
    counts = rig.sql("SELECT count(*), count(DISTINCT job_id), (SELECT count(*) FROM jobs) FROM endings")
    check(counts[0].split("|") == [str(len(jobs))] * 3, "each submission made one job, which ended once")
    check(not rig.sql("SELECT key FROM tasks UNION SELECT key FROM checkpoints"), "no task or checkpoint is left")
    # The first quarter warms the allocator and the pools up.
    quarter = len(samples) // 4
    for name in samples[0]:
        parts = samples[quarter : 2 * quarter], samples[-quarter:]
        early, late = (statistics.median(sample[name] for sample in part) for part in parts)
        check(late <= 1.1 * early + 2, f"{name}: {early:.0f} in the second quarter, {late:.0f} in the last")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=20)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    with rigged() as rig:
        trial(rig, arguments.minutes, arguments.seed)
