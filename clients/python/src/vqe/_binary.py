"""Running the program `vqe`. It is a child process because FLINT can be neither interrupted nor kept from aborting."""

import importlib.metadata
import json
import os
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

from ._errors import Error, Failed, LimitReached, refusal
from ._progress import Stage

ANSWERED, REFUSED = (0, 1), 2


@cache
def _installed() -> str | None:
    try:
        files = importlib.metadata.files("vqe") or []
    except importlib.metadata.PackageNotFoundError:
        return None
    paths = (Path(file.locate()).resolve() for file in files if file.name == "vqe")
    return next((str(path) for path in paths if path.is_file()), None)


def locate() -> str:
    """`VQE_BINARY`, or the program that came with this package, or else the one on `PATH`."""
    found = os.environ.get("VQE_BINARY") or _installed() or shutil.which("vqe")
    if found is None:
        raise Error("cannot find the program `vqe`: install the wheel, or name a build in VQE_BINARY")
    return found


def run(arguments: Sequence[str], text: str, show: Callable[[list[Stage]], None] = lambda _: None) -> str:
    """What `vqe` prints, with `text` as its input. Any exception here, such as Ctrl-C, ends the process."""
    if any("\0" in argument for argument in arguments):
        raise refusal("an option holds a NUL character", "")
    # With files for the other two streams, reading standard error alone cannot block the child.
    with tempfile.TemporaryFile() as source, tempfile.TemporaryFile() as output:
        source.write(text.encode())
        source.seek(0)
        try:
            child = subprocess.Popen([locate(), *arguments], stdin=source, stdout=output, stderr=subprocess.PIPE)
        except OSError as error:
            raise Error(f"cannot run {locate()}: {error.strerror}") from None
        said = []
        with child:
            try:
                for line in child.stderr or ():
                    if line.startswith(b'{"stages":'):
                        show([Stage.of(stage) for stage in json.loads(line)["stages"]])
                    elif not line.startswith(b"warning: "):
                        said.append(line.decode(errors="replace"))
                status = child.wait()
            finally:
                child.kill()
                child.wait()
        if status not in ANSWERED:
            raise _failure(status, "".join(said), text)
        output.seek(0)
        return output.read().decode()


def _failure(status: int, said: str, text: str) -> BaseException:
    message = said[max(0, said.find("error: ")) :].removeprefix("error: ").strip()
    if status == REFUSED:
        return refusal(message.partition("\n\nFor more information")[0], text)
    if status == -signal.SIGINT:
        return KeyboardInterrupt()
    if status < 0:
        hint = ", which the system sends when memory runs out" if status == -signal.SIGKILL else ""
        return Failed(f"vqe was ended by signal {-status}{hint}. {message}".strip(), "crashed")
    for resource in ("time", "memory"):
        if message.startswith(f"the {resource} limit"):
            return LimitReached(message, f"{resource}_limit")
    return Failed(message)
