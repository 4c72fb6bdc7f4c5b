"""The SymPy classes for what the problem language has and SymPy lacks."""

from decimal import Decimal
from typing import Any, ClassVar

import sympy
from sympy.core.symbol import Str
from sympy.logic.boolalg import Boolean
from sympy.printing.precedence import PRECEDENCE


def rational(number: sympy.Float) -> sympy.Rational:
    """The decimal that a float shows, so that 0.1 is 1/10."""
    is_double = number._prec == 53 and sympy.Float(float(number)) == number
    return sympy.Rational(*Decimal(repr(float(number)) if is_double else str(number)).as_integer_ratio())


class Quantified(Boolean):
    """A formula with bound variables, which `subs` leaves alone."""

    word: ClassVar[str]
    precedence = PRECEDENCE["Lambda"]

    def __new__(cls, variables: Any, body: Any) -> "Quantified":
        made: Quantified = Boolean.__new__(cls, sympy.Tuple(*variables), sympy.sympify(body, strict=True))
        return made

    @property
    def variables(self) -> tuple[sympy.Symbol, ...]:
        return tuple(self.args[0])

    @property
    def body(self) -> Boolean:
        return self.args[1]

    @property
    def free_symbols(self) -> set[sympy.Basic]:
        return set(self.body.free_symbols) - set(self.variables)

    def _eval_subs(self, old: sympy.Basic, new: sympy.Basic) -> "Quantified":
        if old.has(*self.variables):
            return self
        # A bound variable that `new` mentions is renamed, or it would capture that mention.
        fresh = {v: sympy.Dummy(str(v), **v.assumptions0) for v in self.variables if new.has(v)}
        return type(self)([fresh.get(v, v) for v in self.variables], self.body.xreplace(fresh)._subs(old, new))

    def _sympystr(self, printer: Any) -> str:
        return f"{self.word}([{', '.join(map(printer._print, self.variables))}], {printer._print(self.body)})"

    def _latex(self, printer: Any) -> str:
        variables = ", ".join(map(printer._print, self.variables))
        return rf"\{self.word} {variables} \left({printer._print(self.body)}\right)"


class ForAll(Quantified):
    """What `vqe.forall` returns."""

    word = "forall"


class Exists(Quantified):
    """What `vqe.exists` returns."""

    word = "exists"


class RootAtom(Boolean):
    """Compares `value` with the `index`-th distinct real root of a polynomial, counted from 1 and from the left.

    It is false where there is no such root. That is why it is no SymPy relation, whose negation is the opposite
    relation. The polynomial is given by its coefficients, highest first. Once they are all rational, as after `subs`,
    the atom becomes an ordinary relation with an algebraic number, or its truth.
    """

    precedence = PRECEDENCE["Relational"]

    def __new__(cls, value: Any, relation: Any, coefficients: Any, index: Any) -> Any:
        value, index = sympy.sympify(value, strict=True), sympy.Integer(index)
        coefficients = sympy.Tuple(*(sympy.sympify(c, strict=True) for c in coefficients))
        if index < 1 or str(relation) not in ("<", "<=", "==", "!=", ">=", ">"):
            raise ValueError("a root atom needs an index from 1, and one of < <= == != >= >")
        if not all(c.is_Rational or c.is_Float for c in coefficients):
            return Boolean.__new__(cls, value, Str(str(relation)), coefficients, index)
        polynomial = sympy.Poly([rational(c) if c.is_Float else c for c in coefficients], sympy.Symbol("x"))
        if polynomial.degree() < 1 or (polynomial := polynomial.sqf_part()).count_roots() < index:
            return sympy.false
        value = rational(value) if value.is_Float else value
        if not value.is_Rational:
            return sympy.Rel(value, sympy.rootof(polynomial, int(index) - 1), str(relation))
        # With the roots at 2, 4, 6, … and the gaps between them at the odd numbers, integers decide.
        place = 2 * polynomial.count_roots(sup=value) + (0 if polynomial.eval(value) == 0 else 1)
        return sympy.Rel(place, 2 * index, str(relation))

    @property
    def value(self) -> sympy.Expr:
        return self.args[0]

    @property
    def relation(self) -> str:
        return str(self.args[1])

    @property
    def index(self) -> int:
        return int(self.args[3])

    def polynomial(self, variable: sympy.Symbol) -> sympy.Expr:
        return sympy.Add(*(c * variable**power for power, c in enumerate(reversed(self.args[2]))))

    def _shown(self) -> tuple[sympy.Expr, sympy.Symbol]:
        is_own = self.value.is_Symbol and not self.args[2].has(self.value)
        variable = self.value if is_own else sympy.Dummy("z")
        return self.polynomial(variable), variable

    def _sympystr(self, printer: Any) -> str:
        polynomial, variable = map(printer._print, self._shown())
        return f"{printer._print(self.value)} {self.relation} root({polynomial}, {variable}, {self.index})"

    def _latex(self, printer: Any) -> str:
        polynomial, variable = map(printer._print, self._shown())
        sign = {"<=": r"\leq", ">=": r"\geq", "==": "=", "!=": r"\neq"}.get(self.relation, self.relation)
        root = rf"\operatorname{{root}}_{{{self.index}}}\left({polynomial},\ {variable}\right)"
        return f"{printer._print(self.value)} {sign} {root}"


class Det(sympy.Determinant):
    """A determinant that stays unexpanded until its entries are numbers, or until `doit`."""

    def __new__(cls, matrix: Any) -> Any:
        matrix = sympy.ImmutableMatrix(matrix)
        return sympy.Determinant.__new__(cls, matrix) if matrix.free_symbols else matrix.det()


class SpectralRadius(sympy.Expr):
    """What `vqe.spectral_radius` returns."""

    is_commutative = True
    is_extended_real = True
    is_number = False

    def _sympystr(self, printer: Any) -> str:
        return f"spectral_radius({printer._print(self.args[0])})"

    def _latex(self, printer: Any) -> str:
        return rf"\rho\left({printer._print(self.args[0])}\right)"


class RootCondition(Quantified):
    """What `vqe.root_condition` returns. Its body is the polynomial."""

    word = "root_condition"

    def _sympystr(self, printer: Any) -> str:
        return f"root_condition({printer._print(self.body)}, {printer._print(self.variables[0])})"

    def _latex(self, printer: Any) -> str:
        polynomial, variable = printer._print(self.body), printer._print(self.variables[0])
        return rf"\operatorname{{root\ condition}}\left({polynomial},\ {variable}\right)"
