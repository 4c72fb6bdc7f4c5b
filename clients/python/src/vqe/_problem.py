"""Building problems from SymPy objects, and turning any problem into text."""

import codecs
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import sympy
from sympy.logic.boolalg import Boolean
from sympy.matrices.expressions.matexpr import MatrixElement

from ._errors import Refused
from ._names import Names, exact, label
from ._nodes import Exists, ForAll, RootCondition, SpectralRadius
from ._write import Level, Writer, is_complex


@dataclass(frozen=True)
class Command:
    """A question other than for a formula's quantifier-free form: what `stable`, `minimize` and their like return."""

    word: str
    formula: Boolean = sympy.true
    expression: sympy.Expr | None = None
    unknowns: tuple[sympy.Symbol, ...] = ()


# Text in any input format, the path of a file, a SymPy formula, or a command.
Problem: TypeAlias = str | os.PathLike[str] | Boolean | bool | Command

# A formula, or a list of formulas that hold together.
Conditions: TypeAlias = Boolean | bool | Iterable[Boolean]


def _formula(conditions: Conditions) -> Boolean:
    if isinstance(conditions, list | tuple | set | frozenset | Iterator):
        return sympy.And(*map(_formula, conditions))
    formula = exact(conditions)
    if not isinstance(formula, Boolean) or formula.is_Symbol:
        raise Refused(f"expected a condition, such as `x > 0` or `Eq(x, 0)`, and found {str(formula)[:200]}")
    return formula


def _stated(conditions: Conditions) -> Boolean:
    """A formula within a question. Python's own truth values get there when `==` was written for `Eq`."""
    conditions = list(conditions) if isinstance(conditions, Iterator) else conditions
    parts = conditions if isinstance(conditions, list | tuple | set | frozenset) else [conditions]
    if any(isinstance(part, bool) for part in parts):
        raise Refused("a condition is a Python bool, as `==` and `!=` give: write `sympy.Eq` or `sympy.Ne`")
    return _formula(conditions)


def _variables(variables: Any) -> tuple[sympy.Symbol, ...]:
    if isinstance(variables, sympy.MatrixSymbol):
        variables = variables.as_explicit()
    if isinstance(variables, list | tuple | set | frozenset | Iterator | sympy.Tuple | sympy.MatrixBase):
        return tuple(dict.fromkeys(variable for part in variables for variable in _variables(part)))
    if not isinstance(variables, sympy.Symbol | sympy.Indexed | MatrixElement):
        raise Refused(f"expected a SymPy symbol or a list of them, and found {variables!r:.200}")
    return (variables,)


def forall(variables: Any, formula: Conditions, *, where: Conditions = sympy.true) -> Boolean:
    """The formula holds for all values of the variables that satisfy `where`.

    The variables are a symbol, or a list or matrix of them. They are real, unless declared `complex=True`.
    """
    bound, guard, body = _variables(variables), _stated(where), _stated(formula)
    body = body if guard is sympy.true else sympy.Implies(guard, body, evaluate=False)
    return ForAll(bound, body) if bound else body


def exists(variables: Any, formula: Conditions, *, where: Conditions = sympy.true) -> Boolean:
    """The formula holds for some values of the variables that satisfy `where`. See `forall`."""
    bound, body = _variables(variables), sympy.And(_stated(where), _stated(formula))
    return Exists(bound, body) if bound else body


def spectral_radius(matrix: Any) -> sympy.Expr:
    """The largest modulus of an eigenvalue, to be bounded by `<` or `<=`."""
    return SpectralRadius(exact(sympy.ImmutableMatrix(_rows(matrix)) if isinstance(matrix, list) else matrix))


def _rows(matrix: list[Iterable[object]]) -> list[list[sympy.Basic]]:
    return [[exact(entry) for entry in row] for row in matrix]


def root_condition(polynomial: sympy.Expr, variable: sympy.Symbol) -> Boolean:
    """The roots in `variable` lie in the closed unit disc, and those on the circle are simple."""
    return RootCondition(_variables([variable]), exact(polynomial))


def stable(*equations: sympy.Eq | Iterable[sympy.Eq]) -> Command:
    """Asks when no Fourier mode of a linear difference scheme grows.

    A grid function is an `IndexedBase`, as in `u[n + 1, j]`, or a `Function`. Its first index is time.
    """
    return Command("stable", sympy.And(*map(_stated, equations)))


def sample(formula: Conditions) -> Command:
    """Asks for a point in each connected component of the set where the formula holds."""
    return Command("sample", _stated(formula))


def classify(unknowns: Any, system: Conditions) -> Command:
    """Asks how the number of real solutions depends on the other variables."""
    return Command("classify", _stated(system), unknowns=_variables(unknowns))


def minimize(objective: sympy.Expr, subject_to: Conditions = sympy.true) -> Command:
    """Asks for the infimum, whether it is attained, and where."""
    return Command("minimize", _stated(subject_to), exact(objective))


def maximize(objective: sympy.Expr, subject_to: Conditions = sympy.true) -> Command:
    """Asks for the supremum, whether it is attained, and where."""
    return Command("maximize", _stated(subject_to), exact(objective))


def critical_values(polynomial: sympy.Expr) -> Command:
    """Asks for the real classical and asymptotic critical values."""
    return Command("critical_values", expression=exact(polynomial))


def regular_points(polynomial: sympy.Expr) -> Command:
    """Asks whether the real zeros have the dimension of a hypersurface somewhere."""
    return Command("regular_points", expression=exact(polynomial))


def to_text(problem: Problem, *, assume: Conditions | None = None, expect: Conditions | None = None) -> str:
    """The text that `solve` would send for a problem. The line and column of an error refer to it."""
    return pose(problem, assume, expect)[0]


def pose(problem: Problem, assume: Conditions | None, expect: Conditions | None) -> tuple[str, Names]:
    """The text of a problem, and the symbols that its names stand for."""
    if isinstance(problem, str | os.PathLike):
        if assume is not None or expect is not None:
            raise Refused("a problem in text has its `assume` and `expect` in that text")
        text = problem if isinstance(problem, str) else _decode(Path(problem))
        try:
            text.encode()
        except UnicodeEncodeError as error:
            raise Refused(f"the problem is not Unicode text: {error}") from None
        return text, Names()

    writer = Writer()
    command = problem if isinstance(problem, Command) else Command("", _stated(problem))
    statement, assumptions = _statement(command, writer)
    if assume is not None:
        assumptions.append(writer.text(_stated(assume), Level.AND))
    lines = [f"assume {' and '.join(assumptions)}"] if assumptions else []
    lines.append(statement)
    if expect is not None:
        lines.append(f"expect {writer.text(_formula(expect))}")
    for symbol in writer.free:
        if is_complex(symbol):
            raise Refused(f"{label(symbol)!r} is complex, which only a variable of `forall` or `exists` can be")
    text = ";\n".join(lines)
    # Other input formats start with a bracket, and none with this comment.
    return f"# From SymPy\n{text}" if text[0] in "([" else text, writer.names


def _statement(command: Command, writer: Writer) -> tuple[str, list[str]]:
    """The command, and the conditions that its parameters were declared with."""
    word, writer.has_grid = command.word, command.word == "stable"
    expression = "" if command.expression is None else writer.text(command.expression)
    formula = writer.text(command.formula)
    has_parameters = word in ("", "stable", "classify")
    unknowns = list(command.unknowns if has_parameters else writer.free)
    assumptions = writer.conditions(symbol for symbol in writer.free if symbol not in unknowns)
    if guards := writer.conditions(unknowns):
        formula = " and ".join([*guards, f"({formula})"])
    match word:
        case "critical_values" | "regular_points" if guards:
            raise Refused(f"`{word}` takes no condition on its variables, and they were declared with {guards[0]}")
        case "critical_values" | "regular_points":
            statement = f"{word} {expression}"
        case "minimize" | "maximize":
            statement = f"{word} {expression}" + ("" if formula == "true" else f" subject to {formula}")
        case "classify":
            statement = f"classify {', '.join(map(writer.names.name, unknowns))}: {formula}"
        case "" | "sample" | "stable":
            statement = f"{word} {formula}".lstrip()
        case _:
            raise Refused(f"there is no command {word!r}")
    return statement, assumptions


def _decode(path: Path) -> str:
    data = path.read_bytes()
    marks = {"utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)}
    for encoding, mark in marks.items():
        if data.startswith(mark):
            try:
                return data.decode(encoding)
            except UnicodeDecodeError as error:
                raise Refused(f"cannot read {path}: {error}; save it as UTF-8") from None
    # Each byte of a legacy code page becomes a private character of its own. In a comment that does no harm, and
    # elsewhere vqe points at it.
    return data.decode("utf-8-sig", "surrogateescape").translate({0xDC00 + byte: 0xF700 + byte for byte in range(256)})
