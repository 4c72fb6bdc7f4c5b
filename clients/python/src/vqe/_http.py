"""Requests that wait out a server's restart."""

import copy
import http.client
import json
import os
import random
import ssl
import time
import urllib.error
import urllib.parse
import urllib.request
from collections.abc import Mapping, Sequence
from typing import Any

from ._errors import Error, Refused, ServerError, Unreachable, refusal

PASSING = (408, 429, 502, 503, 504)
# The longest silence of a server that is alive. It exceeds any `wait` that this package asks for.
TIMEOUT = 90.0
LONGEST_PAUSE = 3.0


class NoRedirects(urllib.request.HTTPRedirectHandler):
    """A redirect would take the token to another host."""

    def redirect_request(self, *_: object, **__: object) -> None:
        return None


class Connection:
    def __init__(self, server: str, token: str, ca_file: str | os.PathLike[str] | None, retry_for: float) -> None:
        try:
            parts = urllib.parse.urlsplit(server)
            is_plain = parts.hostname and parts.port != 0 and not (parts.username or parts.query or parts.fragment)
        except ValueError:
            is_plain = False
        if not (is_plain and parts.scheme in ("http", "https") and _is_graphic(server)):
            raise Refused("the server must be a URL such as http://127.0.0.1:8080, with no user or query")
        if not _is_graphic(token):
            raise Refused("the token has characters that no token has")
        handlers: list[urllib.request.BaseHandler] = [NoRedirects()]
        if ca_file:
            try:
                handlers.append(urllib.request.HTTPSHandler(context=ssl.create_default_context(cafile=ca_file)))
            except OSError as error:
                raise Refused(f"cannot read certificates from {os.fspath(ca_file)}: {error}") from None
        if parts.hostname in ("localhost", "127.0.0.1", "::1"):
            handlers.append(urllib.request.ProxyHandler({}))
        self.server, self._token, self._retry_for = server.rstrip("/"), token, retry_for
        self._opener = urllib.request.build_opener(*handlers)

    def impatient(self) -> "Connection":
        """The same connection without retries, for a user who is already leaving."""
        other = copy.copy(self)
        other._retry_for = 0
        return other

    def json(self, method: str, path: str, **request: Any) -> Any:
        try:
            return json.loads(self.call(method, path, **request))
        except json.JSONDecodeError:
            raise Error(f"the reply of {self.server} is not that of a vqe server") from None

    def call(
        self,
        method: str,
        path: str,
        *,
        query: Sequence[tuple[str, object]] = (),
        body: Mapping[str, Any] | None = None,
        key: str | None = None,
    ) -> str:
        """The body of the reply. A request whose reply is lost is sent again, so a submission needs a `key`."""
        headers = {"Authorization": f"Bearer {self._token}"} if self._token else {}
        headers |= {} if key is None else {"Idempotency-Key": key}
        headers |= {} if body is None else {"Content-Type": "application/json"}
        url = f"{self.server}{path}{'?' if query else ''}{urllib.parse.urlencode(query)}"
        data = None if body is None else json.dumps(body).encode()
        deadline, pause, is_repeated = None, 0.1, False
        while True:
            error: Error
            asked = 0.0
            try:
                request = urllib.request.Request(url, data, headers, method=method)
                with self._opener.open(request, timeout=TIMEOUT) as reply:
                    return str(reply.read().decode(errors="replace"))
            except urllib.error.HTTPError as reply:
                # The first try deleted it, and only its reply was lost.
                if method == "DELETE" and reply.code == 404 and is_repeated:
                    return ""
                error = _rejection(reply, str((body or {}).get("problem", "")))
                if reply.code not in PASSING:
                    raise error from None
                asked = float(after) if (after := reply.headers.get("Retry-After", "")).isdecimal() else 0.0
            except (OSError, http.client.HTTPException) as lost:
                cause = getattr(lost, "reason", None) if isinstance(lost, urllib.error.URLError) else lost
                error = Unreachable(f"cannot reach {self.server}: {cause}")
                if isinstance(cause, ssl.SSLError) and not isinstance(cause, ssl.SSLEOFError):
                    raise error from None
            deadline = deadline or time.monotonic() + self._retry_for
            # Clients that lost their server together should not all come back together.
            rest = max(asked, pause * random.uniform(0.5, 1))
            if time.monotonic() + rest > deadline:
                raise error
            time.sleep(rest)
            pause, is_repeated = min(2 * pause, LONGEST_PAUSE), True


def _is_graphic(text: str) -> bool:
    return all("!" <= character <= "~" for character in text)


def _rejection(reply: urllib.error.HTTPError, problem: str) -> Error:
    try:
        with reply:
            fields = json.load(reply)
        detail, code = str(fields["detail"]), fields["code"]
    except (OSError, http.client.HTTPException, ValueError, LookupError, TypeError):
        return ServerError(f"the server replied {reply.reason}", reply.code)
    if code in ("syntax", "refused", "invalid_request", "too_large"):
        return refusal(detail, problem)
    return ServerError(detail, reply.code, code, fields.get("request_id"))
