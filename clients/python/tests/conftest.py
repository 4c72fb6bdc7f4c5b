"""The binary of a normal build, and a real server with its private Postgres."""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pytest

import vqe

ROOT = Path(__file__).resolve().parents[3]
BINARY = os.environ.setdefault("VQE_BINARY", str(ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release/vqe"))
for name in ("VQE_SERVER", "VQE_TOKEN", "VQE_CA_FILE", "DATABASE_URL"):
    os.environ.pop(name, None)


@pytest.fixture(scope="session")
def endless() -> str:
    """A problem that a forced decomposition works on for far longer than any test."""
    return """forall x: exists y, z: x^5*y^3 + a*y^4*z^3 - b*z^5*x + c*x*y*z + d > y^6 + z^7*x^2
              and a*x^4*z^2 + b*y^5*x^2 + c*z^4*y < d*x^3*y*z - 1 and z^6 + y^5*x*a + x^4*d*z > b*c"""


@pytest.fixture(scope="session")
def data_directory() -> Iterator[str]:
    # Under root, Postgres runs as another user, who cannot enter pytest's own directories.
    with tempfile.TemporaryDirectory() as directory:
        yield directory


@pytest.fixture(scope="session")
def server(data_directory: str) -> Iterator[tuple[str, str]]:
    """The URL of a server, and a token for it."""
    data = ["--data-dir", data_directory]
    # Every task goes through the queue, where a test can hold it.
    workers = ["--workers", "2", "--threads", "1", "--run-ahead=0"]
    command = [BINARY, "serve", "--listen", "127.0.0.1:0", *workers, *data]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout is not None
            url = process.stdout.readline().split()[-1]
            create = [BINARY, "token", "create", "--owner", "tests", "--scope", "read,submit", *data]
            yield url, subprocess.check_output(create, text=True).strip()
        finally:
            process.terminate()


@pytest.fixture
def client(server: tuple[str, str]) -> vqe.Client:
    return vqe.Client(*server)
