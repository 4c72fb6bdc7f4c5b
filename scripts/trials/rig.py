"""What the trials share: a scratch directory, a Postgres, processes that end with the trial, and a client."""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parents[2]
VQE = os.environ.get("VQE", str(Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release/vqe"))
OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))

T = TypeVar("T")
Word = str | Path
Process = subprocess.Popen[bytes]


def run(*command: Word, text: str = "") -> str:
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(f"{command} ended with {done.returncode}: {done.stderr}")
    return done.stdout.strip()


def until(what: str, probe: Callable[[], T | None], seconds: float = 600) -> T:
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        if value := probe():
            return value
        time.sleep(0.2)
    raise TimeoutError(f"gave up waiting until {what}")


def check(holds: bool, claim: str) -> None:
    print("ok:" if holds else "FAILED:", claim, flush=True)
    if not holds:
        sys.exit(1)


def example(name: str) -> str:
    return (ROOT / "examples" / f"{name}.vqe").read_text()


def undisturbed(submission: dict[str, Any]) -> Any:
    """The answer of `vqe solve`."""
    flags = [f"--{name}={value}" for name, value in submission.items() if name != "problem"]
    return json.loads(run(VQE, "solve", "-", "--json", *flags, text=submission["problem"]))


def isolate() -> None:
    """Runs this script again in network and mount namespaces of its own, which reach no other host."""
    if os.environ.get("VQE_TRIAL_ISOLATED") != "1":
        os.environ["VQE_TRIAL_ISOLATED"] = "1"
        os.execvp("unshare", ["unshare", "--net", "--mount", sys.executable, *sys.argv])
    run("ip", "link", "set", "lo", "up")


class Api:
    def __init__(self, process: Process, url: str) -> None:
        self.process, self.url = process, url

    def call(self, path: str, body: Any = None, key: str = "") -> Any:
        data = None if body is None else json.dumps(body).encode()
        with OPENER.open(urllib.request.Request(self.url + path, data, {"Idempotency-Key": key}), timeout=60) as reply:
            return json.load(reply)

    def submit(self, submission: dict[str, Any], key: str = "") -> str:
        return f"/v1/jobs/{self.call('/v1/jobs', {**submission, 'reuse': False}, key)['id']}"

    def result(self, job: str) -> Any:
        until("the job ends", lambda: self.call(f"{job}?wait=10")["finished_at"])
        return self.call(f"{job}/result")


class Rig:
    def __init__(self, directory: Path) -> None:
        self.directory = directory
        self.processes: list[Process] = []
        self.url = f"postgres://vqe@localhost/postgres?host={directory}/data/postgres"

    def start(self, log: str, *command: Word, user: str | None = None) -> Process:
        with open(self.directory / f"{log}.log", "ab") as file:
            process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=file, stderr=file, user=user, cwd="/")
        self.processes.append(process)
        return process

    def log(self, name: str) -> str:
        return (self.directory / f"{name}.log").read_text()

    def serve(self, log: str, *arguments: Word) -> Api:
        process = self.start(log, VQE, "serve", "--listen", "127.0.0.1:0", *arguments)
        url = until("the server listens", lambda: self.log(log).partition("listening on ")[2], 120)
        return Api(process, url.split()[0])

    def private_server(self, workers: int = 0) -> Api:
        return self.serve("server", "--data-dir", self.directory / "data", "--workers", str(workers))

    def sql(self, statements: str) -> Sequence[str]:
        return run("psql", "-XAtq", self.url, "-c", statements).splitlines()

    def stop(self) -> None:
        for process in reversed(self.processes):
            process.send_signal(signal.SIGCONT)
            process.terminate()
            try:
                process.wait(20)
            except subprocess.TimeoutExpired:
                process.kill()


@contextmanager
def rigged() -> Iterator[Rig]:
    """The directory, with every log, is kept if the trial fails."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    rig = Rig(Path(tempfile.mkdtemp(prefix="vqe-trial-")))
    rig.directory.chmod(0o755)
    try:
        yield rig
    except BaseException:
        print(f"the logs are in {rig.directory}", file=sys.stderr)
        raise
    finally:
        rig.stop()
    shutil.rmtree(rig.directory)
