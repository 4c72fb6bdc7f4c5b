"""From SymPy to text and back. SymPy's own arithmetic is the judge."""

import operator
import random
from pathlib import Path

import pytest
import sympy
from sympy import Eq, Rational, Symbol, sqrt, symbols

import vqe
from vqe._binary import run

a, b, c, x, y, z = symbols("a b c x y z")


def answer(formula: str, *parameters: str) -> vqe.Result:
    fields = {"kind": "eliminate", "method": "cad", "guarantee": "exact", "certainty": "proved", "seed": 0}
    return vqe.Result({**fields, "formula": formula, "free_variables": list(parameters)})


def expression(rng: random.Random, depth: int) -> sympy.Expr:
    if depth == 0:
        return rng.choice([a, b, -a, Rational(rng.randint(-5, 5), rng.randint(1, 3))])
    left, right = expression(rng, depth - 1), expression(rng, rng.randrange(depth))
    return rng.choice([left + right, left - right, left * right, -left * right / 3, left**2, -(left**3)])


def formula(rng: random.Random, depth: int) -> sympy.Basic:
    if depth == 0:
        return sympy.Rel(expression(rng, 2) + a, expression(rng, 1) + b, rng.choice(["<", "<=", "==", "!=", ">", ">="]))
    parts = [formula(rng, rng.randrange(depth)) for _ in range(3)]
    join, count = rng.choice(
        [(sympy.And, 2), (sympy.Or, 3), (sympy.Implies, 2), (sympy.Equivalent, 3), (sympy.Xor, 3), (sympy.ITE, 3)]
    )
    return sympy.Not(join(*parts[:count])) if rng.random() < 0.3 else join(*parts[:count])


@pytest.mark.parametrize("seed", range(25))
def test_a_formula_means_the_same_in_text_and_when_it_is_read_back(seed: int) -> None:
    rng = random.Random(seed)
    original = formula(rng, 2)
    expanded = run(["expand", "-"], vqe.to_text(original))
    result = answer(expanded, "a", "b")
    assert result.formula is not None
    for _ in range(6):
        point = {v: Rational(rng.randint(-3, 3), rng.randint(1, 2)) for v in (a, b)}
        assert result.evaluate(point) == bool(original.xreplace(point)) == bool(result.formula.xreplace(point))


@pytest.mark.parametrize(
    "name",
    ["forall", "AND", "I", "x > 0 or true", "a; expect false #", "2x", "", r"\Delta t", "x₁", "µ", "\n", "--help", "E"],
)
def test_any_name_is_only_a_name(name: str) -> None:
    odd = Symbol(name)
    result = vqe.solve(vqe.exists(x, Eq(x**2, odd - Symbol("x1") - Symbol("μ"))), exact=True)
    assert set(result.free_variables) == {odd, Symbol("x1"), Symbol("μ")}
    assert result.evaluate({odd: 3, "x1": 1, "μ": 2}) is True
    assert result.evaluate({name: 2, "x1": 1, "μ": 2}) is False


def test_a_string_is_never_run_as_python(tmp_path: Path) -> None:
    code = f"open({str(tmp_path / 'made')!r}, 'w')"
    with pytest.raises(vqe.Refused, match="found a str"):
        vqe.forall(x, code)
    with pytest.raises(vqe.Refused, match="found a str"):
        vqe.minimize(code)
    with pytest.raises(vqe.Refused, match="found a str"):
        vqe.spectral_radius([[code]])
    with pytest.raises(vqe.Error, match="cannot read the answer"):
        _ = answer(code).formula
    assert not list(tmp_path.iterdir())


def test_names_that_sympy_has_are_symbols_in_an_answer() -> None:
    result = vqe.solve("exists x: x^2 = E + pi + lambda + gamma + S")
    assert result.formula is not None
    assert result.formula.free_symbols == set(symbols("E pi lambda gamma S"))


def test_symbols_of_one_name_stay_apart() -> None:
    other = sympy.Dummy("a")
    assert vqe.solve(vqe.forall([a, other], Eq(a, other))).truth is False
    assert vqe.solve(vqe.forall(x, (x > 0) | vqe.exists(x, x > 5))).truth is True


def test_a_declared_sign_is_kept() -> None:
    positive = Symbol("p", positive=True)
    assert vqe.solve(vqe.forall(positive, positive + a > 0), exact=True).evaluate(a=0) is True
    assert vqe.solve(vqe.exists(positive, positive + a < 0), exact=True).evaluate(a=0) is False
    result = vqe.solve(vqe.minimize(positive))
    assert (result.value, result.attained) == (0, False)


def test_a_float_is_the_decimal_that_it_shows() -> None:
    assert vqe.solve(vqe.maximize(x, 0.1 * x <= 0.03)).value == Rational(3, 10)


def test_an_integer_may_be_longer_than_python_prints() -> None:
    assert vqe.solve(vqe.maximize(x, x <= 10**5000 + 1)).value == 10**5000 + 1


@pytest.mark.parametrize(
    ("condition", "cause"),
    [
        (x < sympy.pi, "pi is not algebraic"),
        (sympy.log(x) > 0, "has no log"),
        (x < sympy.oo * y, "has no Infinity"),
        (Symbol("k", integer=True) > x, "must range over the reals"),
        (sympy.re(Symbol("w", complex=True)) > x, "is complex"),
        (x + 1, "expected a condition"),
        (x == 1, "write `sympy.Eq`"),
    ],
)
def test_what_has_no_translation_is_refused_by_name(condition: sympy.Basic, cause: str) -> None:
    with pytest.raises(vqe.Refused, match=cause):
        vqe.solve(vqe.exists(x, condition))


def test_an_assumption_written_with_pythons_own_comparison_is_refused() -> None:
    with pytest.raises(vqe.Refused, match="write `sympy.Eq` or `sympy.Ne`"):
        vqe.solve(vqe.exists(x, Eq(a * x, 1)), assume=a != 0)


def test_the_intervals_of_one_answer_go_into_another_problem() -> None:
    outside = vqe.solve(a**2 >= 4).intervals
    assert vqe.solve(sympy.Contains(b, outside) & (b > 0)).intervals == sympy.Interval(2, sympy.oo)


def test_variables_and_conditions_may_be_generated() -> None:
    assert vqe.solve(vqe.exists((v for v in (x, y)), (v**2 < a for v in (x, y)))).formula == (a > 0)


def test_the_parts_of_an_angle_go_by_the_users_name() -> None:
    angle = Symbol(r"\theta")
    result = vqe.solve(vqe.exists(x, Eq(x**2, a * sympy.cos(angle) + sympy.sin(angle))))
    assert result.evaluate({a: -2, sympy.cos(angle): "3/5", sympy.sin(angle): "4/5"}) is False


def test_a_quantified_assumption_is_read() -> None:
    assert answer("a > 0 and (forall x, y: x*y < a)", "a").formula == (a > 0) & vqe.forall([x, y], x * y < a)


def test_substitution_respects_bound_variables() -> None:
    greater = vqe.exists(x, x > a)
    assert greater.free_symbols == {a}
    assert greater.subs(x, 1) == greater
    assert vqe.solve(vqe.forall(x, greater.subs(a, x))).truth is True


@pytest.mark.parametrize("relation", ["<", "<=", "==", "!=", ">=", ">"])
def test_a_root_atom_counts_distinct_roots_and_is_false_without_its_root(relation: str) -> None:
    compare = {"<": operator.lt, "<=": operator.le, "==": operator.eq, "!=": operator.ne, ">=": operator.ge}
    atom = vqe.RootAtom(y, relation, sympy.Poly((z - 1) ** 2 * (z**2 - a), z).all_coeffs(), 3)
    for value in range(-3, 4):
        assert bool(atom.subs({a: 4, y: value}, simultaneous=True)) == compare.get(relation, operator.gt)(value, 2)
        assert atom.subs({a: -1, y: value}) is sympy.false
        assert (~atom).subs({a: 1, y: value}) is sympy.true
    assert atom.subs(a, 2) == sympy.Rel(y, sqrt(2), relation)


def test_root_atoms_go_to_the_solver_and_come_back() -> None:
    result = answer("let h = y^5 + a*y + 1; root(h, y, 1) <= y < root(h, y, 2)", "a", "y")
    assert result.formula is not None and result.formula.has(vqe.RootAtom)
    for point in ({a: p, y: q} for p in (-5, -2, 0) for q in (-2, 0, Rational(1, 2), 1, 3)):
        assert bool(result.formula.subs(point)) == result.evaluate(point)
    again = vqe.solve(vqe.exists(y, result.formula), exact=True)
    assert (again.evaluate(a=-2), again.evaluate(a=-1)) == (True, False)
