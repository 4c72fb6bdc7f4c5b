"""Schemes, matrices and complex values in SymPy, against textbook answers."""

import pytest
import sympy
from sympy import Abs, Eq, I, Interval, Matrix, Rational, exp, oo, sqrt, symbols

import vqe

a, b, c, t, x, y = symbols("a b c t x y")


@pytest.mark.parametrize("facts", [{}, {"real": True}])
def test_the_modulus_of_an_amplification_factor(facts: dict[str, bool]) -> None:
    courant, angle = symbols("nu theta", **facts)
    result = vqe.solve(vqe.forall(angle, Abs(1 - courant * (1 - exp(-I * angle))) <= 1), exact=True)
    assert result.intervals == Interval(0, 1)


def test_a_scheme_in_indexed_names_or_in_functions() -> None:
    n, j = symbols("n j", integer=True)
    u, v = sympy.IndexedBase("u"), sympy.Function("v")
    heat = Eq(u[n + 1, j], u[n, j] + a * (u[n, j + 1] - 2 * u[n, j] + u[n, j - 1]))
    assert vqe.solve(vqe.stable(heat), exact=True).intervals == Interval(0, Rational(1, 2))
    leapfrog = Eq(v(n + 1, j), v(n - 1, j) - c * (v(n, j + 1) - v(n, j - 1)))
    assert vqe.solve(vqe.stable(leapfrog), exact=True).intervals == Interval(-1, 1)


def test_a_staggered_scheme_with_a_positive_step() -> None:
    n, j = symbols("n j")
    step = sympy.Symbol(r"\Delta t", positive=True)
    p, v = sympy.IndexedBase("p"), sympy.IndexedBase("v")
    scheme = vqe.stable(
        Eq(v[n + 0.5, j + 0.5], v[n - 0.5, j + 0.5] - 2 * step * (p[n, j + 1] - p[n, j])),
        Eq(p[n + 1, j], p[n, j] - step * (v[n + 0.5, j + 0.5] - v[n + 0.5, j - 0.5])),
    )
    result = vqe.solve(scheme, exact=True)
    assert result.intervals is not None and result.intervals.sup == sqrt(2) / 2
    assert result.free_variables == [step] and result.assumption is not None
    assert result.assumption.free_symbols == {step}


def test_a_spectral_radius() -> None:
    result = vqe.solve(vqe.spectral_radius(Matrix([[0, 1], [-b, -a]])) < 1, exact=True)
    for p, q in ((0, 0.5), (1.4, 0.5), (1.5, 0.5), (0, 1), (-0.4, -0.5), (-0.6, -0.5)):
        assert result.evaluate(a=p, b=q) == (abs(q) < 1 and abs(p) < 1 + q)


def test_matrix_expressions() -> None:
    m, v = sympy.ImmutableMatrix([[1, a], [a, 4]]), sympy.MatrixSymbol("v", 2, 1)
    form = sympy.Trace(v.T * m * v)
    assert vqe.solve(vqe.forall(v, form >= 0), exact=True).intervals == Interval(-2, 2)
    kernel = vqe.exists(v, [Eq(m * v, sympy.ZeroMatrix(2, 1)), sympy.Ne(v, sympy.ZeroMatrix(2, 1))])
    assert vqe.solve(kernel, exact=True).intervals == sympy.FiniteSet(-2, 2)
    assert vqe.solve(vqe.exists([x, y], [Eq(x, 0), sympy.Ne(Matrix([x, y]), Matrix([0, 0]))])).truth is True
    inverse = sympy.Determinant(sympy.Inverse(m) * sympy.MatPow(m, 2))
    assert vqe.solve(inverse > 3, exact=True).intervals == Interval.open(-1, 1)


def test_a_complex_variable_and_the_root_condition() -> None:
    s = sympy.Symbol("s", complex=True)
    hurwitz = vqe.forall(s, sympy.re(s) < 0, where=Eq(s**3 + 2 * s**2 + 3 * s + a, 0))
    assert vqe.solve(hurwitz, exact=True).intervals == Interval.open(0, 6)
    assert vqe.solve(vqe.root_condition((x - 1) * (x - a), x), exact=True).intervals == Interval.Ropen(-1, 1)


def test_quotients_radicals_and_extremes() -> None:
    assert vqe.solve(vqe.forall(x, sqrt(x) <= x + a, where=x >= 0), exact=True).intervals == Interval(
        Rational(1, 4), oo
    )
    assert vqe.solve(vqe.forall(x, sympy.Max(x, 2 - x) >= a), exact=True).intervals == Interval(-oo, 1)
    assert vqe.solve(vqe.maximize(x / (1 + x**2))).value == Rational(1, 2)


def test_an_angle_is_its_cosine_and_sine() -> None:
    result = vqe.solve(vqe.maximize(3 * sympy.cos(t) + 4 * sympy.sin(t)))
    assert result.witness == {sympy.cos(t): Rational(3, 5), sympy.sin(t): Rational(4, 5)}


def test_a_warning_is_a_python_warning_at_the_call() -> None:
    with pytest.warns(vqe.VqeWarning, match="complex") as caught:
        vqe.solve(vqe.forall(x, Abs(x) <= 1, where=Eq(x**2 + a * x + b, 0)))
    assert caught[0].filename == __file__
