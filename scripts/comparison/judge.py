"""z3 as the judge. Nothing here asks vqe, not even to read its own answers."""

import ast
import functools
import operator
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import z3

Term = Any
Json = dict[str, Any]
OPERATORS: dict[type, Callable[[Term, Term], Term]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.GtE: operator.ge,
    ast.Gt: operator.gt,
}


def number(value: str | int | Fraction) -> Term:
    return z3.RealVal(str(Fraction(value)))


def read(text: str, values: dict[str, Term] | None = None) -> Term:
    """An expression, or a formula without quantifiers, after any `let`."""
    known = {"true": z3.BoolVal(True), "false": z3.BoolVal(False), **(values or {})}
    *definitions, body = text.split(";")

    def parse(part: str) -> Term:
        python = re.sub(r"(?<![<>!])=", "==", " ".join(part.replace("^", "**").split()))
        return translate(ast.parse(python, mode="eval").body, known)

    for definition in definitions:
        name, value = definition.strip().removeprefix("let ").split("=", 1)
        known[name.strip()] = parse(value)
    return parse(body)


def translate(node: ast.expr, known: dict[str, Term]) -> Term:
    match node:
        case ast.Constant(int(value)):
            return number(value)
        case ast.Name(name):
            return known[name] if name in known else z3.Real(name)
        case ast.UnaryOp(op, inner):
            return z3.Not(translate(inner, known)) if isinstance(op, ast.Not) else -translate(inner, known)
        case ast.BinOp(base, ast.Pow(), ast.Constant(int(exponent))):
            return functools.reduce(operator.mul, [translate(base, known)] * exponent, number(1))
        case ast.BinOp(left, op, right):
            return OPERATORS[type(op)](translate(left, known), translate(right, known))
        case ast.BoolOp(op, parts):
            return (z3.And if isinstance(op, ast.And) else z3.Or)([translate(part, known) for part in parts])
        case ast.Compare(first, relations, rest):
            sides = [translate(side, known) for side in [first, *rest]]
            return z3.And([compare(a, OPERATORS[type(r)], b) for a, r, b in zip(sides, relations, sides[1:])])
        case ast.Call(ast.Name("root"), [polynomial, ast.Name(name), ast.Constant(int(index))]):
            return (lambda at: translate(polynomial, known | {name: at}), index)
        case ast.Call(ast.Name("det"), [ast.List(rows)]):
            return determinant([[translate(e, known) for e in row.elts] for row in rows if isinstance(row, ast.List)])
    raise ValueError(f"cannot read {ast.unparse(node)}")


def compare(left: Term, relation: Callable[[Term, Term], Term], right: Term) -> Term:
    """A side that is a pair stands for a root: its polynomial, and its index."""
    if isinstance(left, tuple):
        return compare(right, lambda a, b: relation(b, a), left)
    if not isinstance(right, tuple):
        return relation(left, right)
    polynomial, index = right
    other, *roots = (z3.FreshReal() for _ in range(index + 1))
    parts = [a < b for a, b in zip(roots, roots[1:])] + [polynomial(root) == 0 for root in roots]
    first = z3.ForAll([other], z3.Or(polynomial(other) != 0, other > roots[-1], *(other == root for root in roots)))
    return z3.Exists(roots, z3.And(*parts, first, relation(left, roots[-1])))


def determinant(rows: list[list[Term]]) -> Term:
    minors = (determinant([row[:j] + row[j + 1 :] for row in rows[1:]]) for j in range(len(rows)))
    return z3.Sum([(-1) ** j * rows[0][j] * minor for j, minor in enumerate(minors)]) if rows else number(1)


def quantified(prefix: Sequence[tuple[str, str]], body: Term) -> Term:
    for quantifier, name in reversed(prefix):
        body = (z3.Exists if quantifier == "exists" else z3.ForAll)([z3.Real(name)], body)
    return body


def algebraic(value: Json, answer: Json) -> Term:
    """One of vqe's numbers, as one of z3's."""
    if "rational" in value:
        return number(value["rational"])
    form, t = value["algebraic"], z3.Real("t")

    def polynomial(key: str, at: Term) -> Term:
        return read(answer.get("definitions", {}).get(form[key], form[key]), {"t": at})

    solver = z3.SolverFor("QF_NRA")
    solver.add(polynomial("polynomial", t) == 0, number(form["interval"][0]) <= t, t <= number(form["interval"][1]))
    if solver.check() != z3.sat:
        raise ValueError("an algebraic number has no root in its interval")
    root = solver.model()[t]
    return z3.simplify(polynomial("numerator", root) / polynomial("denominator", root), max_degree=1000)


def point(coordinates: Json, answer: Json) -> dict[str, Term]:
    return {name: algebraic(value, answer) for name, value in coordinates.items()}


class Judge:
    def __init__(self, seconds: float) -> None:
        self.milliseconds = int(1000 * seconds)

    def solver(self, *parts: Term) -> Term:
        tactic = z3.Cond(z3.Probe("has-quantifiers"), z3.Then("simplify", "nlqsat"), z3.Tactic("qfnra-nlsat"))
        solver = z3.TryFor(tactic, self.milliseconds).solver()
        solver.add(*parts)
        return solver

    def possible(self, *parts: Term) -> bool | None:
        """Whether the parts hold for some values of their variables, unless z3 gives up."""
        whole = z3.simplify(z3.And(*parts), max_degree=1000)
        if z3.is_true(whole) or z3.is_false(whole):
            return bool(z3.is_true(whole))
        return {"sat": True, "unsat": False}.get(str(self.solver(whole).check()))

    def solutions(self, formula: Term, names: list[str], most: int = 40) -> int | None:
        """How many there are, unless there are more than `most`."""
        solver = z3.SolverFor("QF_NRA")
        solver.set(timeout=self.milliseconds)
        solver.add(formula)
        for count in range(most):
            if (status := solver.check()) != z3.sat:
                return count if status == z3.unsat else None
            model = solver.model()
            solver.add(z3.Or([z3.Real(name) != model.eval(z3.Real(name), True) for name in names]))
        return None

    def script(self, text: str) -> bool | None:
        """Whether the assertions of an SMT-LIB script can hold."""
        solver = z3.Solver()
        solver.set(timeout=self.milliseconds)
        solver.from_string(text)
        return {"sat": True, "unsat": False}.get(str(solver.check()))
