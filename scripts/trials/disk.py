#!/usr/bin/env python3
"""Fills the disk under a private cluster, and frees it again. As root, with iproute2."""

import contextlib
import json
import os
from typing import Any
from urllib.error import HTTPError

from rig import OPENER, Api, Rig, check, example, isolate, rigged, run, undisturbed, until

FULL = "the database's disk is full"


def complaint(api: Api, path: str, body: bytes | None = None) -> Any:
    try:
        OPENER.open(api.url + path, body, timeout=60).close()
    except HTTPError as error:
        return json.load(error)["detail"]
    return None


def trial(rig: Rig) -> None:
    api = rig.private_server(workers=1)
    submission = {"problem": example("maccormack"), "method": "vqe"}
    job = api.submit(submission)
    until("the job has a checkpoint", lambda: rig.sql("SELECT key FROM checkpoints"))
    ballast = rig.directory / "data/ballast"
    with open(ballast, "wb", buffering=0) as file, contextlib.suppress(OSError):
        while file.write(bytes(1 << 16)):
            pass
    until("/readyz names the cause", lambda: complaint(api, "/readyz") == FULL, 30)
    padded = f"# {os.urandom(1 << 20).hex()}\ntrue".encode()
    check(complaint(api, "/v1/jobs", padded) == FULL, f"/readyz and a submission both say: {FULL}")
    until("the worker is held up", lambda: "waiting for the database" in rig.log("server"))

    ballast.unlink()
    until("the server is ready", lambda: complaint(api, "/readyz") is None)
    check(api.result(job) == undisturbed(submission), "with room again, the answer is that of `vqe solve`")


if __name__ == "__main__":
    isolate()
    with rigged() as rig:
        (rig.directory / "data").mkdir()
        run("mount", "-t", "tmpfs", "-o", "size=128m,mode=755", "tmpfs", rig.directory / "data")
        try:
            trial(rig)
        finally:
            rig.stop()
            run("umount", "--lazy", rig.directory / "data")
