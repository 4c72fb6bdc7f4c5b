"""Answers, with their parts as SymPy objects. Each part is converted when it is first used."""

import json
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import sympy
from sympy.logic.boolalg import Boolean

from . import _binary, _show
from ._errors import VqeWarning
from ._names import Names
from ._read import Decoder

# The value of each variable, for `subs`. An angle `t` appears as `cos(t)` and `sin(t)`.
Point: TypeAlias = dict[sympy.Expr, sympy.Expr]

# Rational values of parameters, by symbol or by name.
Values: TypeAlias = Mapping[Any, object]


@dataclass(frozen=True)
class Plot:
    """A picture, which a notebook shows."""

    svg: str = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        Path(path).write_text(self.svg, encoding="utf-8")

    def _repr_svg_(self) -> str:
        return self.svg


@dataclass(frozen=True)
class Region:
    """The parameters for which a system has one number of distinct real solutions."""

    solutions: int
    formula: Boolean
    sample: Point
    intervals: sympy.Set | None


class Result:
    """An answer. A part that its `kind` lacks is `None`, and `json` is the whole of it as the API gives it."""

    def __init__(self, fields: dict[str, Any], names: Names | None = None) -> None:
        self.json = fields
        self.kind: str = fields["kind"]
        self.method: str = fields["method"]
        #: "exact", or "almost_equivalent" for a formula that may be wrong on a set of measure zero.
        self.guarantee: str = fields["guarantee"]
        #: "proved", "probabilistic", or "tested" for a conjecture.
        self.certainty: str = fields["certainty"]
        self.seed: int = fields["seed"]
        self.truth: bool | None = fields.get("truth")
        self.attained: bool | None = fields.get("attained")
        #: "pass" or "fail", if the problem has an `expect`.
        self.verdict: str | None = fields.get("verdict")
        self.notes: list[str] = fields.get("notes", [])
        self.warnings: list[str] = fields.get("warnings", [])
        self._names = names or Names()
        self._parameters: list[str] = self._names.ordered(fields.get("free_variables", []))
        self._decoder = Decoder(self._names, fields.get("definitions", {}))

    @cached_property
    def free_variables(self) -> list[sympy.Symbol]:
        return [self._decoder.formula(name) for name in self._parameters]

    @cached_property
    def formula(self) -> Boolean | None:
        """The condition on the parameters, or the truth of a formula that has none."""
        if "formula" in self.json:
            return self._decoder.formula(self.json["formula"])
        return None if self.truth is None else sympy.true if self.truth else sympy.false

    @cached_property
    def assumption(self) -> Boolean | None:
        """The condition outside of which the answer means nothing."""
        return self._decoder.formula(self.json["assumption"]) if "assumption" in self.json else None

    @cached_property
    def intervals(self) -> sympy.Set | None:
        """With one parameter, the set of its values for which the formula holds."""
        return self._intervals(self.json)

    @cached_property
    def regions(self) -> list[Region] | None:
        if "regions" not in self.json:
            return None
        formula, point = self._decoder.formula, self._decoder.point
        return [
            Region(region["solutions"], formula(region["formula"]), point(region["sample"]), self._intervals(region))
            for region in self.json["regions"]
        ]

    @cached_property
    def points(self) -> list[Point] | None:
        return list(map(self._decoder.point, self.json["points"])) if "points" in self.json else None

    @cached_property
    def witness(self) -> Point | None:
        """A point that proves `truth`, attains `value`, or refutes the `expect`."""
        return self._decoder.point(self.json["witness"]) if "witness" in self.json else None

    @cached_property
    def value(self) -> sympy.Expr | None:
        """The infimum or supremum, which may be infinite."""
        return self._decoder.number(self.json["value"]) if "value" in self.json else None

    @cached_property
    def values(self) -> list[sympy.Expr] | None:
        """The real critical values: the classical and the asymptotic ones together."""
        return self._numbers("values")

    @cached_property
    def classical_values(self) -> list[sympy.Expr] | None:
        return self._numbers("classical_values")

    @cached_property
    def asymptotic_values(self) -> list[sympy.Expr] | None:
        return self._numbers("asymptotic_values")

    def evaluate(self, values: Values | None = None, /, **named: object) -> bool | int | None:
        """Whether the formula holds at rational values, exactly.

        For `classify` it is the number of solutions there, or `None` at a point of no region.
        """
        assignments = self._names.assignments({**(values or {}), **named}, self._parameters)
        printed = _binary.run(["evaluate", "--", "-", *assignments], json.dumps(self.json)).strip()
        return int(printed) if printed.isdigit() else {"true": True, "false": False}.get(printed)

    def plot(
        self, axes: Sequence[Any] | None = None, window: Sequence[float] | None = None, at: Values | None = None
    ) -> Plot:
        """Draws the formula or the regions.

        `axes` are one or two parameters, `window` the least and greatest value on each, and `at` the values of the
        others, which are otherwise 1/2 unless the picture would then be empty.
        """
        options = [f"--{name}={value}" for name, value in view(self._names, self._parameters, axes, window, at)]
        return Plot(_binary.run(["plot", "-", *options], json.dumps(self.json)))

    def __bool__(self) -> bool:
        if self.truth is None:
            raise TypeError(f"a result of the kind {self.kind!r} has no truth: see its formula, points or verdict")
        return self.truth

    def __repr__(self) -> str:
        return _show.plain(self)

    def _ipython_display_(self) -> None:
        _show.display(self)

    def _intervals(self, fields: Mapping[str, Any]) -> sympy.Set | None:
        return self._decoder.intervals(fields["intervals"]) if "intervals" in fields else None

    def _numbers(self, name: str) -> list[sympy.Expr] | None:
        return list(map(self._decoder.number, self.json[name])) if name in self.json else None

    def _warn(self) -> None:
        for message in self.warnings:
            warnings.warn(message, VqeWarning, stacklevel=3)


def view(
    names: Names, parameters: list[str], axes: Sequence[Any] | None, window: Sequence[float] | None, at: Values | None
) -> list[tuple[str, str]]:
    """The options of a plot, which the command line and the API spell alike."""
    options = [("at", assignment) for assignment in names.assignments(at or {}, parameters)]
    if axes is None:
        fixed = {names.parameter(key, parameters) for key in at or {}}
        if free := [name for name in names.ordered(parameters) if name not in fixed]:
            options.append(("axes", ",".join(free[:2])))
    else:
        axes = [axes] if isinstance(axes, str | sympy.Basic) else axes
        options.append(("axes", ",".join(names.parameter(axis, parameters) for axis in axes)))
    if window is not None:
        options.append(("window", ",".join(repr(float(end)) for end in window)))
    return options
