"""`vqe.Client`, against a real server."""

import http.client
import http.server
import subprocess
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager

import pytest
import sympy
from sympy import Eq, symbols

import vqe

a, x = symbols("a x")


@contextmanager
def proxy(url: str, faults: list[str]) -> Iterator[str]:
    """Stands before the server, and spoils one request for each of the faults."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def relay(self) -> None:
            fault = faults.pop(0) if faults else None
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            status, reply = int(fault) if fault and fault.isdigit() else 200, b"<h1>Not vqe</h1>"
            if fault in (None, "none", "lost", "cut"):
                upstream = http.client.HTTPConnection(url.removeprefix("http://"))
                upstream.request(self.command, self.path, body, dict(self.headers))
                response = upstream.getresponse()
                status, reply = response.status, response.read()
                upstream.close()
            if fault != "lost":
                self.send_response(status)
                self.send_header("Content-Length", str(len(reply)))
                self.send_header("Location", self.path)
                self.end_headers()
                self.wfile.write(reply[:5] if fault == "cut" else reply)

        do_GET = do_POST = do_DELETE = relay

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as listener:
        threading.Thread(target=listener.serve_forever, args=[0.01]).start()
        try:
            yield f"http://127.0.0.1:{listener.server_port}"
        finally:
            listener.shutdown()


def test_a_job_gives_the_answer_of_this_machine_in_the_users_symbols(client: vqe.Client) -> None:
    step = sympy.Symbol(r"\Delta t")
    problem = vqe.exists(x, Eq(x**2, step - 1))
    job = client.submit(problem, exact=True, name="<b>root</b>", labels={"a&b": "c=d e"})
    assert job.wait().formula == vqe.solve(problem, exact=True).formula == (step >= 1)
    assert client.job(job.id).problem() == vqe.to_text(problem)
    assert [found.id for found in client.jobs(status="succeeded", labels={"a&b": "c=d e"})] == [job.id]
    assert "&lt;b&gt;root" in job._repr_html_()
    job.delete()
    with pytest.raises(vqe.ServerError) as raised:
        job.refresh()
    assert (raised.value.status, raised.value.code) == (404, "not_found") and raised.value.request_id


def test_a_list_goes_through_every_page(client: vqe.Client) -> None:
    client.solve("true")
    ids = [client.submit("true", labels={"paged": "yes"}).id for _ in range(55)]
    assert [job.id for job in client.jobs(labels={"paged": None})] == ids[::-1]


def test_a_job_is_cancelled_resumed_and_ended_by_its_limit(client: vqe.Client, endless: str) -> None:
    job = client.submit(endless, method="cad", time_limit=120)
    with pytest.raises(TimeoutError):
        job.wait(timeout=0.2)
    assert job.cancel().status == "cancelled"
    with pytest.raises(vqe.Cancelled):
        job.wait()
    job.resume(time_limit=job.json["seconds"] + 0.5)
    with pytest.raises(vqe.LimitReached) as raised:
        job.wait()
    assert (raised.value.kind, raised.value.job) == ("time_limit", job.id)


def test_an_interrupt_of_solve_cancels_its_job(client: vqe.Client, endless: str) -> None:
    def interrupt(_: list[vqe.Stage]) -> None:
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        client.solve(endless, method="cad", time_limit=120, labels={"interrupted": ""}, progress=interrupt)
    assert [job.status for job in client.jobs(labels={"interrupted": None})] == ["cancelled"]


def test_a_refusal_reads_as_it_does_on_this_machine(client: vqe.Client) -> None:
    for problem, method in (("forall x:\n  x^2 + > 0", "auto"), ("forall x: exists y: x < a*y^3", "hermite")):
        with pytest.raises(vqe.Refused) as here:
            vqe.solve(problem, method=method)
        with pytest.raises(vqe.Refused) as there:
            client.solve(problem, method=method)
        assert (str(there.value), there.value.line) == (str(here.value), here.value.line)


def test_lost_replies_make_no_second_job(server: tuple[str, str]) -> None:
    faults = ["lost", "503", "cut", "429"]
    with proxy(server[0], faults) as url:
        client = vqe.Client(url, server[1])
        job = client.submit("exists x: x^2 = 3", labels={"once": ""})
        assert not faults
        assert [found.id for found in client.jobs(labels={"once": None})] == [job.id]
        faults += ["502", "lost"]
        assert job.wait().truth is True
        faults += ["lost"]
        job.delete()
        assert not list(client.jobs(labels={"once": None}))


def test_a_resumption_whose_reply_is_lost_is_no_error(server: tuple[str, str], endless: str) -> None:
    faults: list[str] = []
    with proxy(server[0], faults) as url:
        job = vqe.Client(url, server[1]).submit(endless, method="cad", time_limit=120).cancel()
        # The first request only looks at the job.
        faults += ["none", "lost"]
        assert not job.resume().has_ended and not faults
        with pytest.raises(vqe.ServerError, match="only a failed or cancelled job"):
            job.resume()
        job.delete()


def test_a_key_names_one_job(client: vqe.Client) -> None:
    assert client.submit("1 < 2", key="nightly").id == client.submit("1 < 2", key="nightly").id
    with pytest.raises(vqe.ServerError) as raised:
        client.submit("1 < 3", key="nightly")
    assert raised.value.code == "key_reused"


def test_retries_end_and_redirects_are_not_followed(server: tuple[str, str]) -> None:
    with proxy(server[0], ["302", "200", *["lost"] * 100]) as url:
        client = vqe.Client(url, server[1], retry_for=0.3)
        with pytest.raises(vqe.ServerError, match="302"):
            next(client.jobs())
        with pytest.raises(vqe.Error, match="not that of a vqe server"):
            next(client.jobs())
        with pytest.raises(vqe.Unreachable):
            next(client.jobs())


def test_bad_settings_are_errors_that_hide_the_token(server: tuple[str, str], client: vqe.Client) -> None:
    with pytest.raises(vqe.ServerError) as raised:
        vqe.Client(server[0], "wrong-secret").job(uuid.uuid4())
    assert raised.value.code == "unauthorized"
    assert server[1] not in repr(client)
    with pytest.raises(vqe.Refused, match="characters that no token has"):
        vqe.Client(server[0], "secret\nX-Other: header")
    with pytest.raises(vqe.Refused, match="must be a URL"):
        vqe.Client("127.0.0.1:8080")
    with pytest.raises(vqe.Refused, match="not the id of a job"):
        client.job("../queue")


def test_a_tested_formula_is_labelled_a_conjecture(client: vqe.Client) -> None:
    with pytest.warns(vqe.VqeWarning, match="conjecture"):
        result = client.solve("forall t: a*cos(t) + b*sin(t) <= 1", method="vqe", accept="tested")
    assert result.certainty == "tested" and "not proved" in repr(result)


def test_the_preview_of_a_stuck_job_has_decided_points(client: vqe.Client, data_directory: str, endless: str) -> None:
    def sql(statement: str) -> None:
        login = ["--host", f"{data_directory}/postgres", "--username", "vqe", "--dbname", "postgres"]
        subprocess.run(["psql", "--no-psqlrc", *login, "--command", statement], check=True)

    # The job's tasks are leased to nobody for ever, and its clock is put forward to earn it a preview.
    sql("""
        CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            IF NEW.key <> '' AND (SELECT name FROM jobs WHERE id = NEW.job_id) = 'stuck' THEN
                NEW.holder := gen_random_uuid(); NEW.leased_until := 'infinity';
            END IF;
            RETURN NEW;
        END $$;
        CREATE TRIGGER hold BEFORE INSERT ON tasks FOR EACH ROW EXECUTE FUNCTION hold();
    """)
    b, t = symbols("b t")
    job = client.submit(vqe.forall(t, a * sympy.cos(t) + b * sympy.sin(t) <= 1), assume=a > 0, name="stuck")
    # An idle worker looks for no previews.
    other = client.submit(endless, method="cad", time_limit=300)
    deadline = time.monotonic() + 300
    while (preview := job.preview()).formula is None or len(preview.points) < 50:
        assert time.monotonic() < deadline, job.refresh().json
        sql("UPDATE jobs SET seconds = 2000 WHERE name = 'stuck'")
        time.sleep(0.5)
    job.cancel()
    other.cancel()
    assert preview.certainty == "tested" and "not proved" in repr(preview)
    assert preview.assumption == (a > 0) and "assuming a > 0" in repr(preview)
    assert preview.formula.subs({a: 0.7, b: 0.7}) and not preview.formula.subs({a: 0.71, b: 0.71})
    assert all(truth == (point[a] ** 2 + point[b] ** 2 <= 1) for point, truth in preview.points)
    assert "Preview" in preview.plot(axes=[b, a]).svg
