#!/usr/bin/env python3
"""Runs deploy/slurm/worker.sbatch on a Slurm of its own, and cancels an allocation under a job.

As root, with Debian's slurmctld, slurmd, slurm-client, munge and iproute2.
"""

import os
import socket

from rig import ROOT, VQE, Rig, check, example, isolate, rigged, run, undisturbed, until

SETTINGS = """
ClusterName=trial
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={home}/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4096
PartitionName=all Nodes=ALL Default=YES State=UP
"""


def start_slurm(rig: Rig) -> None:
    home = rig.directory
    # Without an address beside 127.0.0.1, the resolver finds no IPv4 address for Slurm to listen on.
    run("ip", "address", "add", "127.0.0.2/8", "dev", "lo")
    (home / "slurm.conf").write_text(SETTINGS.format(home=home, host=socket.gethostname().partition(".")[0]))
    os.environ["SLURM_CONF"] = str(home / "slurm.conf")
    for name in ["state", "spool"]:
        (home / name).mkdir()
    run("mungekey", "--create", f"--keyfile={home}/munge.key")
    files = [f"--{kind}-file={home}/munge.{kind}" for kind in ["key", "pid", "seed"]]
    rig.start("munged", "munged", "--foreground", f"--socket={home}/munge.socket", *files)
    until("munge listens", (home / "munge.socket").exists, 60)
    rig.start("slurmctld", "slurmctld", "-D")
    rig.start("slurmd", "slurmd", "-D")
    until("the node is up", lambda: run("sinfo", "--noheader", "--format=%T") == "idle", 120)


def trial(rig: Rig) -> None:
    # Mixed parameters make the projection last long enough to be cancelled.
    submission = {"problem": "let a = 2*p + 3*q; let b = 5*p - 7*q;" + example("maccormack"), "method": "vqe"}
    api = rig.private_server()
    job = api.submit(submission)
    os.environ.update(VQE=VQE, DATABASE_URL=rig.url, VQE_IDLE="10s")
    size = ["--cpus-per-task=1", "--mem-per-cpu=2000M", f"--output={rig.directory}/worker-%j.log", "--parsable"]

    def allocate() -> str:
        return run("sbatch", *size, ROOT / "deploy/slurm/worker.sbatch")

    first = allocate()
    busy = "SELECT key FROM tasks WHERE worker IS NOT NULL AND stage = 'projection' AND key <> ''"
    task = until("a task of the projection runs", lambda: rig.sql(busy))[0]
    run("scancel", first)
    until("the allocation has gone", lambda: not run("squeue", "--noheader"))
    check(api.call(job)["status"] == "running", f"allocation {first} was cancelled at the task {task}")
    check(not rig.sql("SELECT key FROM tasks WHERE worker IS NOT NULL"), "its worker handed its tasks back")

    others = [allocate(), allocate()]
    check(api.result(job) == undisturbed(submission), "two new allocations gave the answer of `vqe solve`")
    check(api.call(job)["retries"] == 0, "no attempt was charged to the job")
    until("the workers exit", lambda: not run("squeue", "--noheader"))
    for allocation in others:
        is_complete = "JobState=COMPLETED" in run("scontrol", "show", "job", allocation)
        check(is_complete, f"allocation {allocation} ended by itself when idle")
        check("slots=1 threads=1 memory=1500" in rig.log(f"worker-{allocation}"), "its worker knew its share")


if __name__ == "__main__":
    isolate()
    with rigged() as rig:
        start_slurm(rig)
        try:
            trial(rig)
        finally:
            run("scancel", "--name=vqe-worker")
            until("the allocations have gone", lambda: not run("squeue", "--noheader"), 60)
