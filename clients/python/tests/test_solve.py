"""`vqe.solve`, on problems whose answers are known."""

import os
import pickle
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
import sympy
from sympy import Eq, Rational, sqrt, symbols

import vqe

a, b, c, t, x, y = symbols("a b c t x y")


def test_a_formula_is_made_of_the_users_own_symbols() -> None:
    p, q = symbols("p q", real=True)
    result = vqe.solve(vqe.exists(x, Eq(x**2 + p * x + q, 0)), exact=True)
    assert (result.kind, result.guarantee, result.formula) == ("eliminate", "exact", p**2 >= 4 * q)
    assert result.points is None and result.value is None
    with pytest.raises(TypeError):
        bool(result)
    assert pickle.loads(pickle.dumps(result)).formula == result.formula


def test_a_false_claim_has_a_witness() -> None:
    claim = x**2 + y**2 >= 3 * x * y
    result = vqe.solve(vqe.forall([x, y], claim))
    assert not result
    assert claim.subs(result.witness) is sympy.false


def test_a_failed_expectation_is_a_verdict_with_a_point() -> None:
    result = vqe.solve(vqe.exists(x, Eq(x**2, a)), expect=a >= 1)
    assert result.verdict == "fail" and result.witness is not None
    assert 0 <= result.witness[a] < 1


def test_an_optimum_is_exact() -> None:
    result = vqe.solve(vqe.maximize(x + y, x**2 + y**2 <= 1))
    assert (result.value, result.attained, result.witness) == (sqrt(2), True, {x: sqrt(2) / 2, y: sqrt(2) / 2})
    assert vqe.solve(vqe.minimize(x**3)).value == -sympy.oo
    assert vqe.solve(vqe.critical_values(x * (x * y - 1))).asymptotic_values == [0]


def test_points_are_the_right_roots_of_their_polynomials() -> None:
    system = [x**5 - 4 * x + y, y**3 + x * y - 1]
    result = vqe.solve(vqe.sample([Eq(p, 0) for p in system]))
    assert result.points is not None and len(result.points) >= 3
    for point, printed in zip(result.points, result.json["points"], strict=True):
        near = {v: point[v].evalf(30) for v in (x, y)}
        assert all(abs(p.subs(near)) < 1e-20 for p in system)
        assert abs(near[x] - sympy.Float(printed["x"]["decimal"], 30)) < 1e-17


def test_regions_agree_with_counting_roots() -> None:
    result = vqe.solve(vqe.classify(x, Eq(x**3 + a * x + b, 0)))
    assert result.regions is not None
    for point in ({a: -3, b: 1}, {a: 1, b: 1}, {a: -3, b: 5}):
        count = sympy.Poly((x**3 + a * x + b).subs(point)).count_roots()
        assert [region.solutions for region in result.regions if region.formula.subs(point)] == [count]
        assert result.evaluate(point) == count


def test_a_file_is_read_and_its_answer_drawn(tmp_path: Path) -> None:
    (tmp_path / "disc.vqe").write_text("forall t: α*cos(t) + b*sin(t) <= c", encoding="utf-16")
    result = vqe.solve(tmp_path / "disc.vqe")
    result.plot(axes=[b, "α"], window=[-2, 2, -2, 2], at={c: Rational(3, 2)}).save(tmp_path / "disc.svg")
    assert "c = 3/2" in (tmp_path / "disc.svg").read_text()
    with pytest.raises(vqe.Refused, match="'k' is not exactly one of the answer's parameters"):
        result.plot(axes=["k"])


def test_a_legacy_code_page_matters_only_outside_comments(tmp_path: Path) -> None:
    (tmp_path / "comment.vqe").write_text("# Poincaré… and so on\n1 < 2", encoding="cp1252")
    assert vqe.solve(tmp_path / "comment.vqe").truth is True
    (tmp_path / "name.vqe").write_text("é < 2", encoding="cp1252")
    with pytest.raises(vqe.Refused, match="line 1, column 1"):
        vqe.solve(tmp_path / "name.vqe")


def test_a_syntax_error_has_its_place_and_cause() -> None:
    with pytest.raises(vqe.Refused) as raised:
        vqe.solve("forall x:\n  x^2 + > 0")
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.line, error.column) == (2, 9) and error.cause.startswith("expected a number")
    assert str(error).endswith("\n    x^2 + > 0\n          ^")


def test_a_bad_option_is_refused() -> None:
    with pytest.raises(vqe.Refused, match="invalid value '--help' for '--method"):
        vqe.solve("true", method="--help")


def test_a_limit_is_an_exception_and_progress_comes_before_it(endless: str) -> None:
    seen: list[list[vqe.Stage]] = []
    with pytest.raises(vqe.LimitReached) as raised:
        vqe.solve(endless, method="cad", threads=1, time_limit=1.5, progress=seen.append)
    assert raised.value.kind == "time_limit"
    assert any(stage.done < stage.total for stages in seen for stage in stages)


def state(process: Path) -> tuple[bool, int]:
    """Whether a process runs, and its parent."""
    try:
        letter, parent, *_ = (process / "stat").read_text().rpartition(")")[2].split()
    except (FileNotFoundError, ProcessLookupError):
        return False, 0
    return letter != "Z", int(parent)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_the_computation_ends_with_the_call(endless: str, ending: signal.Signals) -> None:
    script = """
import signal, sys, vqe
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    vqe.solve(sys.argv[1], method="cad", threads=1, time_limit=120, progress=lambda _: print(flush=True))
except KeyboardInterrupt:
    sys.stdin.read()
"""
    environment = {**os.environ, "PYTHONPATH": str(Path(vqe.__file__).parents[1])}
    command = [sys.executable, "-c", script, endless]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment) as python:
        assert python.stdout is not None and python.stdout.readline() == b"\n"
        (solver,) = (path for path in Path("/proc").glob("[0-9]*") if state(path)[1] == python.pid)
        python.send_signal(ending)
        deadline = time.monotonic() + 60
        while state(solver)[0]:
            assert time.monotonic() < deadline
            time.sleep(0.05)
        python.communicate()
    assert python.returncode == (0 if ending == signal.SIGINT else -ending)


def test_the_parameters_of_a_sympy_problem_go_by_name() -> None:
    result = vqe.solve(vqe.exists(x, Eq(x**3 * a + b, x) & (x**2 < 1)))
    assert result.free_variables == [a, b]
    assert result.plot() == result.plot(axes=[a, b]) != result.plot(axes=[b, a])
