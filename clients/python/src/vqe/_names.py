"""How SymPy's symbols and numbers are spelled in a problem's text."""

import re
from collections.abc import Mapping
from decimal import Decimal

import sympy

from ._errors import Refused
from ._nodes import rational

# The language reads these in any case. Some are keywords only in certain places, but another name costs nothing.
WORDS = "and or not implies iff true false forall exists let expect sample classify minimize minimise maximize"
WORDS += " maximise subject critical_values regular_points stable assume complex real sin cos tan exp sqrt"
RESERVED = frozenset(WORDS.split())

# Letters that the language leaves as they are. It takes more, but reads some of those as look-alikes.
FOREIGN = re.compile("[^A-Za-z0-9_Α-ΡΣ-Ωα-ω]+")


class Names:
    """A one-to-one map between symbols and plain names.

    A symbol may be called anything, so its own name is used only where that can be read as nothing but a name.
    """

    def __init__(self) -> None:
        self._symbols: dict[str, sympy.Basic] = {}
        self._names: dict[sympy.Basic, str] = {}

    def name(self, symbol: sympy.Basic) -> str:
        if symbol not in self._names:
            stem = FOREIGN.sub("_", label(symbol))
            if stem != label(symbol):
                stem = stem.strip("_")[:40]
            if not stem or stem[0].isdigit():
                stem = f"x{stem}"
            if stem == "I" or stem.lower() in RESERVED:
                stem += "_"
            name, count = stem, 1
            while name in self._symbols:
                count += 1
                name = f"{stem}_{count}"
            self._symbols[name], self._names[symbol] = symbol, name
        return self._names[symbol]

    def symbol(self, name: str) -> sympy.Basic:
        """The user's own symbol, or for a problem in text a plain one."""
        return self._symbols[name] if name in self._symbols else sympy.Symbol(name)

    def ordered(self, names: list[str]) -> list[str]:
        """Variables in the order of a user's text. SymPy keeps no such order, so there they go by name."""
        return sorted(names) if self._symbols else names

    def parameter(self, key: sympy.Basic | str, parameters: list[str]) -> str:
        """The name of the one of `parameters` that a user means, by its symbol or by what that is called."""
        if not isinstance(key, str) and self._names.get(key) in parameters:
            return self._names[key]
        wanted = key if isinstance(key, str) else label(key)
        found = [name for name in parameters if self._label(name) == wanted]
        if len(found) != 1:
            known = ", ".join(map(self._label, parameters)) or "none"
            raise Refused(f"{wanted!r} is not exactly one of the answer's parameters, which are: {known}")
        return found[0]

    def _label(self, name: str) -> str:
        """What the user calls a parameter, which may be a part of an angle, such as `cos(t/2)`."""
        return re.sub(r"\b(?!\d)\w+\b(?!\()", lambda word: label(self.symbol(word[0])), name)

    def assignments(self, values: Mapping[sympy.Basic | str, object], parameters: list[str]) -> list[str]:
        """Arguments such as `a=1/3`."""
        return [f"{self.parameter(key, parameters)}={fraction(value)}" for key, value in values.items()]


def label(symbol: sympy.Basic) -> str:
    return str(getattr(symbol, "name", symbol))


def fraction(value: object) -> str:
    """A value for a parameter. vqe itself reads a string, such as "1/3", and only as a number."""
    if isinstance(value, str):
        return value
    number = exact(value)
    if not number.is_Rational:
        raise Refused(f"the value of a parameter must be rational, and {number} is not")
    return numeral(number)


def exact(value: object) -> sympy.Basic:
    """A SymPy object for a Python value. A string is refused, since SymPy would run it as code."""
    if isinstance(value, Decimal) and value.is_finite():
        return sympy.Rational(*value.as_integer_ratio())
    try:
        converted = sympy.sympify(value, strict=True)
    except sympy.SympifyError:
        raise Refused(f"expected a SymPy object or a number, and found a {type(value).__name__}") from None
    return rational(converted) if converted.is_Float else converted


def numeral(number: sympy.Rational) -> str:
    # By way of Decimal, because `str` refuses an integer of more than 4,300 digits.
    top, bottom = (format(Decimal(int(part)), "f") for part in (number.p, number.q))
    return top if bottom == "1" else f"{top}/{bottom}"
