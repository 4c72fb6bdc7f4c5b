#!/usr/bin/env python3
"""Puts workers in network namespaces, and cuts, delays and heals their links to Postgres in mid-job.

As root, with Debian's postgresql, iproute2, vde-switch and vde-wirefilter. Postgres and the bridge are in a
namespace too, so no packet can leave the trial.
"""

import os
import shutil
import time
from pathlib import Path

from rig import VQE, Rig, check, example, isolate, rigged, run, undisturbed, until

DATABASE = "192.0.2.1"
DELAY_MS = 100


def ip(words: str) -> None:
    run("ip", *words.split())


def start_postgres(rig: Rig) -> None:
    programs = max(Path("/usr/lib/postgresql").glob("*/bin"))
    home = rig.directory / "data/postgres"
    home.mkdir(parents=True)
    shutil.chown(home, "postgres")
    data = home / "data"
    rig.start("initdb", programs / "initdb", "-D", data, "-U", "vqe", "-E", "UTF8", "--no-sync", user="postgres").wait()
    (data / "pg_hba.conf").write_text(f"local all all trust\nhost all all {DATABASE}/24 trust\n")
    rig.start("postgres", programs / "postgres", "-D", data, "-k", home, "-h", DATABASE, user="postgres")


class Host:
    """A namespace whose cable ends on the network's bridge, on a slow detour to it, or nowhere."""

    def __init__(self, rig: Rig, number: int) -> None:
        self.name = name = f"h{number}"
        keeper = rig.start(name, "unshare", "--net", "cat").pid
        own = os.readlink("/proc/self/ns/net")
        until("the namespace is there", lambda: os.readlink(f"/proc/{keeper}/ns/net") != own)
        self.enter = ["nsenter", f"--net=/proc/{keeper}/ns/net"]
        ip(f"link add {name} up type veth peer name eth0 netns {keeper}")
        run(*self.enter, "ip", "address", "add", f"192.0.2.{number + 10}/24", "dev", "eth0")
        run(*self.enter, "ip", "link", "set", "eth0", "up")

        # wirefilter delays in user space, and so also on a kernel without netem.
        ip(f"link add {name}-detour up type bridge")
        for tap, bridge in [("near", f"{name}-detour"), ("far", "network")]:
            ip(f"tuntap add {name}-{tap} mode tap")
            ip(f"link set {name}-{tap} master {bridge} up")
        hub = rig.directory / f"{name}-hub"
        rig.start(f"{name}-hub", "vde_switch", "--hub", "--tap", f"{name}-near", "--sock", hub)
        until("the hub listens", (hub / "ctl").exists, 60)
        rig.start(f"{name}-wire", "wirefilter", "-v", f"{hub}:tap://{name}-far", "-d", f"{DELAY_MS}+20")
        self.heal()

    def heal(self) -> None:
        ip(f"link set {self.name} master network")

    def cut(self) -> None:
        ip(f"link set {self.name} nomaster")

    def delay(self) -> None:
        ip(f"link set {self.name} master {self.name}-detour")

    def work(self, rig: Rig) -> str:
        """Starts a worker, and returns its id."""
        known = set(rig.sql("SELECT id FROM workers"))
        url = f"postgres://vqe@{DATABASE}/postgres"
        options = ["--workers", "1", "--threads", "1", "--lease", "6s", "--database-url", url]
        rig.start(f"{self.name}-worker", *self.enter, VQE, "worker", *options)
        return until("the worker reports", lambda: set(rig.sql("SELECT id FROM workers")) - known).pop()


def trial(rig: Rig) -> None:
    ip("link add network up type bridge")
    ip(f"address add {DATABASE}/24 dev network")
    start_postgres(rig)
    api = rig.serve("server", "--workers", "0", "--database-url", rig.url)
    rig.sql(
        """CREATE TABLE stored (key text, worker uuid);
        CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            INSERT INTO stored SELECT key, worker FROM tasks WHERE key = NEW.key; RETURN NEW;
        END $$;
        CREATE TRIGGER note BEFORE INSERT ON checkpoints FOR EACH ROW EXECUTE FUNCTION note()"""
    )
    near, slow = hosts = [Host(rig, 1), Host(rig, 2)]
    ids = {host: host.work(rig) for host in hosts}

    def stored_by(host: Host) -> int:
        return len(rig.sql(f"SELECT key FROM stored WHERE worker = '{ids[host]}'"))

    def cut_in_a_task(host: Host) -> bool:
        held = f"SELECT key FROM tasks WHERE worker = '{ids[host]}' AND stage = 'projection'"
        if rig.sql(held):
            host.cut()
            if rig.sql(held):
                return True
            host.heal()
        return False

    slow.delay()
    start = time.monotonic()
    run(*slow.enter, "pg_isready", "--host", DATABASE, "--timeout", "30")
    taken = time.monotonic() - start
    check(taken > 4 * (DELAY_MS - 20) / 1000, f"connecting over the delayed link takes {taken:.1f} s")

    submission = {"problem": example("maccormack"), "method": "vqe"}
    job = api.submit(submission)
    until("the first worker is cut off in a task", lambda: cut_in_a_task(near))
    until("its lease is taken away", lambda: api.call(job)["retries"])
    until("the delayed worker stores a task", lambda: stored_by(slow))
    slow.cut()
    time.sleep(15)
    check(api.call(job)["status"] == "running", "one worker lost its task, and then both were cut off for 15 s")

    before = stored_by(near)
    near.heal()
    until("the healed worker stores a task", lambda: stored_by(near) > before)
    slow.heal()
    check(api.result(job) == undisturbed(submission), "after healing, the answer is that of `vqe solve`")
    check(not rig.sql("SELECT key FROM stored GROUP BY key HAVING count(*) > 1"), "no task was stored twice")
    until("both workers report again", lambda: len(api.call("/v1/queue")["workers"]) == 2)
    print(f"tasks stored by each worker: {stored_by(near)} and {stored_by(slow)}; retries: {api.call(job)['retries']}")


if __name__ == "__main__":
    isolate()
    with rigged() as rig:
        trial(rig)
