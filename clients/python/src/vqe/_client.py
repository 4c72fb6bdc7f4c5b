"""Jobs on a server."""

import html
import os
import time
import urllib.parse
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from ._errors import Cancelled, Error, Failed, LimitReached, Refused, ServerError, refusal
from ._http import Connection
from ._names import Names
from ._preview import Preview
from ._problem import Conditions, Problem, pose
from ._progress import Progress, Stage, meter, table
from ._result import Result

# How long one poll is held, in seconds. The reply comes sooner if the job ends.
POLL = 1.0


class Client:
    """A connection to a job server.

    Settings that are left out come from `VQE_SERVER`, `VQE_TOKEN` and `VQE_CA_FILE`. While the server is away or busy,
    each request is tried again for `retry_for` seconds, which never makes a second job.
    """

    def __init__(
        self,
        server: str | None = None,
        token: str | None = None,
        *,
        ca_file: str | os.PathLike[str] | None = None,
        retry_for: float = 120,
    ) -> None:
        self._connection = Connection(
            server or os.environ.get("VQE_SERVER") or "http://127.0.0.1:8080",
            (os.environ.get("VQE_TOKEN", "") if token is None else token).strip(),
            ca_file or os.environ.get("VQE_CA_FILE"),
            retry_for,
        )

    def submit(
        self,
        problem: Problem,
        *,
        assume: Conditions | None = None,
        expect: Conditions | None = None,
        exact: bool = False,
        method: str = "auto",
        accept: str | None = None,
        seed: int = 0,
        precision: int | None = None,
        thom: bool = False,
        time_limit: float | None = None,
        memory_limit: int | None = None,
        name: str | None = None,
        labels: Mapping[str, str] | None = None,
        priority: int | None = None,
        reuse: bool = True,
        key: str | None = None,
    ) -> "Job":
        """Starts a job. The problem and the options up to `memory_limit` are those of `vqe.solve`.

        With `reuse`, a problem that was solved before gets its stored answer. Submissions with one `key` are one job,
        even from different runs of a program.
        """
        if key is not None and not (key and key.isascii() and key.isprintable()):
            raise Refused("a key must be printable ASCII")
        text, names = pose(problem, assume, expect)
        body = _given(problem=text, exact=exact, method=method, accept=accept, seed=seed, precision=precision)
        body |= _given(thom=thom, time_limit=time_limit, memory_limit=memory_limit, priority=priority, reuse=reuse)
        body |= _given(name=name, labels=labels and dict(labels) or None)
        fields = self._connection.json("POST", "/v1/jobs", body=body, key=key or str(uuid.uuid4()))
        return Job(self._connection, fields, names)

    def solve(self, problem: Problem, *, progress: Progress = True, **options: Any) -> Result:
        """Submits a problem and waits for its answer. Ctrl-C cancels the job, which keeps its checkpoints."""
        job = self.submit(problem, **options)
        try:
            return job.wait(progress=progress)
        except KeyboardInterrupt:
            with suppress(Error):
                job._connection = self._connection.impatient()
                job.cancel()
            raise

    def job(self, id: str | uuid.UUID) -> "Job":
        """A job that was submitted before. Its result has plain symbols, with the names in its `problem()`."""
        return Job(self._connection, self._connection.json("GET", _path(id)), Names())

    def jobs(
        self, *, status: str | Sequence[str] = (), labels: Mapping[str, str | None] | None = None
    ) -> Iterator["Job"]:
        """The jobs with any of the statuses and all of the labels, newest first. `None` stands for any value."""
        query = [("status", one) for one in ([status] if isinstance(status, str) else status)]
        query += [("label", key if value is None else f"{key}={value}") for key, value in (labels or {}).items()]
        cursor: list[tuple[str, str]] = []
        while True:
            page = self._connection.json("GET", "/v1/jobs", query=query + cursor)
            yield from (Job(self._connection, fields, Names()) for fields in page["jobs"])
            if page["next_cursor"] is None:
                return
            cursor = [("cursor", page["next_cursor"])]

    def __repr__(self) -> str:
        return f"Client({self._connection.server!r})"


class Job:
    """A job as it was last seen. `json` is the whole of it as the API gives it."""

    def __init__(self, connection: Connection, fields: dict[str, Any], names: Names) -> None:
        self.json = fields
        self.id: str = fields["id"]
        self._connection, self._names, self._path = connection, names, _path(self.id)

    @property
    def status(self) -> str:
        """One of "queued", "running", "succeeded", "failed" and "cancelled"."""
        return str(self.json["status"])

    @property
    def has_ended(self) -> bool:
        return self.status not in ("queued", "running")

    @property
    def stages(self) -> list[Stage]:
        return [Stage.of(stage) for stage in self.json["stages"]]

    @property
    def url(self) -> str:
        """The job's page in the dashboard."""
        return f"{self._connection.server}/#/jobs/{self.id}"

    def refresh(self) -> "Job":
        return self._update("GET", "")

    def wait(self, timeout: float | None = None, *, progress: Progress = True) -> Result:
        """The answer, once there is one. After `TimeoutError` or Ctrl-C the job goes on.

        Raises `Refused`, `Failed`, `LimitReached` or `Cancelled` if the job ends without an answer.
        """
        deadline = float("inf") if timeout is None else time.monotonic() + timeout
        with meter(progress) as show:
            while True:
                rest = max(0.0, min(POLL, deadline - time.monotonic()))
                if self._update("GET", "", query=[("wait", f"{rest:.3f}")]).has_ended:
                    break
                show(self.stages)
                if time.monotonic() >= deadline:
                    raise TimeoutError(f"the job {self.id} is still {self.status}")
            self._check()
        result = Result(self._connection.json("GET", f"{self._path}/result"), self._names)
        result._warn()
        return result

    def preview(self) -> Preview:
        """What is known so far of a job that is running, cancelled or out of time."""
        fields = self._connection.json("GET", f"{self._path}/preview")
        return Preview(fields, self._names, self._connection, self._path)

    def cancel(self) -> "Job":
        """Stops the job and keeps its checkpoints. A job that has ended stays as it is."""
        return self._update("POST", "/cancel")

    def resume(
        self, *, time_limit: float | None = None, memory_limit: int | None = None, priority: int | None = None
    ) -> "Job":
        """Takes a failed or cancelled job on from its checkpoints. The time limit counts the time already used."""
        body = _given(time_limit=time_limit, memory_limit=memory_limit, priority=priority)
        was_stopped = self.refresh().status in ("failed", "cancelled")
        try:
            return self._update("POST", "/resume", body=body)
        except ServerError as error:
            # A try whose reply was lost has resumed it already.
            if error.code == "wrong_status" and was_stopped:
                return self.refresh()
            raise

    def delete(self) -> None:
        """Stops the job and deletes all that it stored."""
        self._connection.call("DELETE", self._path)

    def problem(self) -> str:
        """The problem as it was submitted."""
        return self._connection.call("GET", f"{self._path}/problem")

    def stage(self, name: str) -> list[dict[str, Any]]:
        """What a finished stage found, as JSON."""
        path = f"{self._path}/stages/{urllib.parse.quote(name, safe='').replace('.', '%2E')}"
        return list(self._connection.json("GET", path)["outputs"])

    def __repr__(self) -> str:
        return f"<Job {self.id}: {self.status}>"

    def _repr_html_(self) -> str:
        title = html.escape(self.json.get("name") or self.id)
        return f'<a href="{html.escape(self.url)}">{title}</a>: {html.escape(self.status)}{table(self.stages)}'

    def _update(self, method: str, path: str, **request: Any) -> "Job":
        self.json = self._connection.json(method, self._path + path, **request)
        return self

    def _check(self) -> None:
        if self.status == "cancelled":
            raise Cancelled("the job was cancelled", "cancelled", self.id)
        if self.status != "succeeded":
            kind, message = self.json["error"]["kind"], self.json["error"]["message"]
            if kind == "refused":
                raise refusal(message, self.problem())
            raise (LimitReached if kind in ("time_limit", "memory_limit") else Failed)(message, kind, self.id)


def _path(id: str | uuid.UUID) -> str:
    try:
        return f"/v1/jobs/{uuid.UUID(str(id))}"
    except ValueError:
        raise Refused(f"{id!r:.60} is not the id of a job") from None


def _given(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}
