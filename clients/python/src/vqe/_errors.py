"""Why there is no result."""

import re

# How many characters of a long line are shown on each side of a fault.
CONTEXT = 60


class Error(Exception):
    """The base of every exception of this package."""


class Refused(Error, ValueError):
    """The problem or an option is at fault.

    `cause` says why. Where the fault has a place in the problem's text, `line` and `column` count from 1.
    """

    def __init__(self, cause: str, line: int | None = None, column: int | None = None, text: str = "") -> None:
        super().__init__(cause, line, column, text)
        self.cause, self.line, self.column, self.text = cause, line, column, text

    def __str__(self) -> str:
        if self.line is None or self.column is None:
            return self.cause
        message = f"line {self.line}, column {self.column}: {self.cause}"
        lines = re.split("\r\n|[\n\r\x85\u2028\u2029]", self.text.lstrip("\ufeff"))
        if not self.text or self.line > len(lines):
            return message
        skipped = max(0, self.column - 1 - CONTEXT)
        shown = "".join(c if c.isprintable() else " " for c in lines[self.line - 1][skipped : skipped + 2 * CONTEXT])
        return f"{message}\n  {shown}\n  {' ' * (self.column - 1 - skipped)}^"


def refusal(message: str, text: str) -> Refused:
    """The exception for one of vqe's messages about `text`, which may start with a place."""
    place = re.match(r"line (\d+), column (\d+): (.*)", message)
    return Refused(place[3], int(place[1]), int(place[2]), text) if place else Refused(message)


class Failed(Error):
    """The computation did not finish. `kind` is the API's `error.kind`, and `job` the id of the job, if any."""

    def __init__(self, cause: str, kind: str = "failed", job: str | None = None) -> None:
        super().__init__(cause, kind, job)
        self.cause, self.kind, self.job = cause, kind, job

    def __str__(self) -> str:
        return self.cause if self.job is None else f"{self.cause} (job {self.job})"


class LimitReached(Failed):
    """The time limit or the memory limit was reached."""


class Cancelled(Failed):
    """The job was cancelled."""


class ServerError(Error):
    """The server turned a request down, with an HTTP `status`, the API's `code`, and a `request_id` for its log."""

    def __init__(self, cause: str, status: int, code: str | None = None, request_id: str | None = None) -> None:
        super().__init__(cause, status, code, request_id)
        self.cause, self.status, self.code, self.request_id = cause, status, code, request_id

    def __str__(self) -> str:
        return f"{self.cause} (HTTP {self.status}{f', request {self.request_id}' if self.request_id else ''})"


class Unreachable(Error, ConnectionError):
    """The server gave no reply for as long as the client was to keep trying."""


class VqeWarning(UserWarning):
    """One of a result's `warnings`: the answer may not mean what it seems to."""
