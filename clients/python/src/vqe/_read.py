"""The formulas and numbers of a result as SymPy objects.

`sympify` would run the text as Python, so it is parsed here, and a name can only become a symbol.
"""

import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple, NoReturn

import sympy

from ._errors import Error
from ._names import Names
from ._nodes import Det, Exists, ForAll, RootAtom

TOKEN = re.compile(r"#[^\n]*|(\d+(?:\.\d+)?|[<>!]=|[-+*/^()\[\],;:<>=]|[^-+*/^()\[\],;:<>=!#\s]+|\S)")
MIRRORED = {"<": ">", "<=": ">=", "==": "==", "!=": "!=", ">=": "<=", ">": "<"}
FUNCTIONS: dict[str, Callable[..., Any]] = {
    "sin": sympy.sin,
    "cos": sympy.cos,
    "abs": sympy.Abs,
    "re": sympy.re,
    "im": sympy.im,
    "sqrt": sympy.sqrt,
    "min": sympy.Min,
    "max": sympy.Max,
    "det": Det,
}


class Root(NamedTuple):
    """One side of a comparison that is yet to be read."""

    coefficients: list[sympy.Expr]
    number: int


class Reader:
    """Reads the part of the problem language that answers are written in, by recursive descent."""

    def __init__(self, text: str, symbol: Callable[[str], sympy.Basic]) -> None:
        self._tokens: list[str] = ["", *reversed([token for token in TOKEN.findall(text) if token])]
        self._symbol = symbol
        self._defined: dict[str, Any] = {}

    def whole(self) -> Any:
        while self._take("let"):
            name = self._next()
            self._need("=")
            self._defined[name] = self._formula()
            self._need(";")
        formula = self._formula()
        if self._tokens[-1]:
            self._fail(self._tokens[-1])
        return formula

    def _fail(self, token: str) -> NoReturn:
        raise Error(f"cannot read the answer at {token[:40]!r}; if a newer vqe wrote it, upgrade this package")

    def _next(self) -> str:
        return self._tokens.pop() if self._tokens[-1] else self._fail("its end")

    def _take(self, token: str) -> bool:
        return self._tokens[-1] == token and bool(self._tokens.pop())

    def _need(self, token: str) -> None:
        if not self._take(token):
            self._fail(self._tokens[-1])

    def _list(self, separator: str, read: Callable[[], Any]) -> list[Any]:
        items = [read()]
        while self._take(separator):
            items.append(read())
        return items

    def _formula(self) -> Any:
        items = self._list("or", self._conjunction)
        left = sympy.Or(*items) if len(items) > 1 else items[0]
        if self._take("implies"):
            return sympy.Implies(left, self._formula())
        return sympy.Equivalent(left, self._formula()) if self._take("iff") else left

    def _conjunction(self) -> Any:
        items = self._list("and", self._negation)
        return sympy.And(*items) if len(items) > 1 else items[0]

    def _negation(self) -> Any:
        if self._take("not"):
            return sympy.Not(self._negation())
        for quantifier in (ForAll, Exists):
            if self._take(quantifier.word):
                variables = self._list(",", self._primary)
                self._need(":")
                return quantifier(variables, self._formula())
        left, links = self._sum(), []
        while self._tokens[-1] in ("<", "<=", "=", "!=", ">=", ">"):
            relation, right = self._next(), self._sum()
            links.append(compare(left, "==" if relation == "=" else relation, right))
            left = right
        return sympy.And(*links) if links else left

    def _sum(self) -> Any:
        terms = [self._product()]
        # A minus sign is left for the next term to read as its own.
        while self._take("+") or self._tokens[-1] == "-":
            terms.append(self._product())
        return sympy.Add(*terms) if len(terms) > 1 else terms[0]

    def _product(self) -> Any:
        factors = [sympy.S.NegativeOne] if self._take("-") else []
        factors.append(self._power())
        while self._tokens[-1] in ("*", "/"):
            factors.append(self._power() if self._next() == "*" else 1 / self._power())
        return sympy.Mul(*factors) if len(factors) > 1 else factors[0]

    def _power(self) -> Any:
        if self._take("-"):
            return -self._power()
        base = self._primary()
        return base ** self._power() if self._take("^") else base

    def _primary(self) -> Any:
        token = self._next()
        if token in ("(", "["):
            items = self._list(",", self._formula)
            self._need(")" if token == "(" else "]")
            return items if token == "[" else items[0]
        if token[0] in "0123456789":
            return rational(token)
        if token in ("true", "false"):
            return sympy.true if token == "true" else sympy.false
        if token[0].isascii() and not (token[0].isalpha() or token[0] == "_"):
            self._fail(token)
        if not self._take("("):
            return self._defined[token] if token in self._defined else self._symbol(token)
        arguments = self._list(",", self._formula)
        self._need(")")
        if token == "root" and len(arguments) == 3:
            return Root(sympy.Poly(arguments[0], arguments[1]).all_coeffs(), int(arguments[2]))
        return FUNCTIONS[token](*arguments) if token in FUNCTIONS else self._fail(token)


def compare(left: Any, relation: str, right: Any) -> sympy.Basic:
    if isinstance(left, Root):
        return RootAtom(right, MIRRORED[relation], *left)
    if isinstance(right, Root):
        return RootAtom(left, relation, *right)
    # Evaluating would cost much on long polynomials, and gain nothing.
    return sympy.Rel(left, right, relation, evaluate=bool(left.is_Number and right.is_Number))


def rational(text: str) -> sympy.Rational:
    # By way of Decimal, because `int` refuses more than 4,300 digits.
    top, _, bottom = text.partition("/")
    return sympy.Rational(*Decimal(top).as_integer_ratio()) / int(Decimal(bottom or 1))


class Decoder:
    """Reads the fields of one result."""

    def __init__(self, names: Names, definitions: Mapping[str, str]) -> None:
        self._names, self._definitions = names, definitions
        self._roots: dict[tuple[str, str], sympy.Expr] = {}

    def formula(self, text: str) -> Any:
        return Reader(text, self._names.symbol).whole()

    def number(self, number: Mapping[str, Any] | str) -> sympy.Expr:
        if isinstance(number, str):
            return {"-infinity": -sympy.oo, "+infinity": sympy.oo}[number]
        if "rational" in number:
            return rational(number["rational"])
        form = number["algebraic"]
        root = self._root(form["polynomial"], form["interval"][1])
        top, bottom = (self._polynomial(form.get(part, default)) for part, default in PARTS)
        value = top.as_expr(root) / bottom.as_expr(root)
        return value if root.has(sympy.CRootOf) else sympy.expand(sympy.radsimp(value))

    def point(self, point: Mapping[str, Any]) -> dict[sympy.Expr, sympy.Expr]:
        return {self.formula(name): self.number(number) for name, number in point.items()}

    def intervals(self, intervals: list[Mapping[str, Any]]) -> sympy.Set:
        parts = [
            sympy.FiniteSet(self.number(part["low"]))
            if part["low"] == part["high"]
            else sympy.Interval(
                self.number(part["low"]), self.number(part["high"]), not part["low_closed"], not part["high_closed"]
            )
            for part in intervals
        ]
        return sympy.Union(*parts)

    def _polynomial(self, text: str) -> sympy.Poly:
        return sympy.Poly(Reader(self._definitions.get(text, text), sympy.Symbol).whole(), sympy.Symbol("t"))

    def _root(self, text: str, high: str) -> sympy.Expr:
        """The greatest real root up to `high`. The coordinates of a point share it."""
        if (text, high) not in self._roots:
            polynomial = self._polynomial(text).sqf_part()
            below = polynomial.intervals(sup=rational(high), sqf=True, fast=True)
            self._roots[text, high] = sympy.rootof(polynomial, len(below) - 1, radicals=True)
        return self._roots[text, high]


PARTS = [("numerator", "t"), ("denominator", "1")]
