"""Results as people read them: plain text, and typeset with a plot in a notebook."""

import html
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import sympy
from sympy.printing.latex import LatexPrinter

from ._errors import Error
from ._progress import in_notebook

if TYPE_CHECKING:
    from ._result import Result

# A formula of more characters is shown as the start of its text: typeset, it would be pages wide.
LONGEST = 1500
MOST_POINTS = 20


def short(text: str) -> str:
    return text if len(text) <= LONGEST else f"{text[:LONGEST]} … ({len(text):,} characters)"


def _decimal(number: Mapping[str, Any] | str) -> str:
    return number if isinstance(number, str) else short(number.get("rational") or f"{number['decimal']}…")


def _coordinates(point: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {_decimal(number)}" for name, number in point.items())


def _promise(result: "Result") -> str:
    certainty = "a conjecture: tested, not proved" if result.certainty == "tested" else result.certainty
    verdict = {"pass": "the claim holds; ", "fail": "the claim fails; "}.get(result.verdict or "", "")
    return f"{verdict}method {result.method}, {result.guarantee.replace('_', ' ')}, {certainty}"


def plain(result: "Result") -> str:
    """Made from the result's text, so that printing a huge one converts nothing."""
    fields, lines = result.json, []
    if "formula" in fields:
        lines.append(short(fields["formula"]))
    elif result.truth is not None:
        lines.append(str(result.truth).lower())
    lines += [f"{region['solutions']} where {short(region['formula'])}" for region in fields.get("regions", [])]
    if "points" in fields:
        lines += [*map(_coordinates, fields["points"][:MOST_POINTS]), f"# points: {len(fields['points'])}"]
    if "value" in fields:
        lines.append(f"{_decimal(fields['value'])}, {'attained' if result.attained else 'not attained'}")
    if "values" in fields:
        lines.append(", ".join(map(_decimal, fields["values"])) or "none")
    if fields.get("witness"):
        lines.append(f"# witness: {_coordinates(fields['witness'])}")
    if "assumption" in fields:
        lines.append(f"# assuming {short(fields['assumption'])}")
    return "\n".join([*lines, *(f"# warning: {text}" for text in result.warnings), f"# {_promise(result)}"])


class Printer(LatexPrinter):
    """Joins `0 < a` and `a < 1` into one chain, and spells connectives out."""

    def _print_And(self, formula: sympy.And) -> str:
        parts, rest = [], list(formula.args)
        while rest:
            part = rest.pop(0)
            pairs = ((low, high) for other in rest for low, high in ((part, other), (other, part)))
            chain = next((pair for pair in pairs if all(map(_is_order, pair)) and _links(*pair)), None)
            if chain is None:
                parts.append(self._part(part))
                continue
            low, high = chain
            rest.remove(high if low is part else low)
            signs = ("<" if link.rel_op in "<>" else r"\leq" for link in chain)
            first, middle, last = map(self._print, (low.lts, low.gts, high.gts))
            parts.append(f"{first} {next(signs)} {middle} {next(signs)} {last}")
        return r" \;\text{ and }\; ".join(parts)

    def _print_Or(self, formula: sympy.Or) -> str:
        return r" \;\text{ or }\; ".join(map(self._part, formula.args))

    def _part(self, part: sympy.Basic) -> str:
        is_compound = isinstance(part, sympy.And | sympy.Or | sympy.Implies | sympy.Equivalent)
        return rf"\left({self._print(part)}\right)" if is_compound else str(self._print(part))


def _is_order(formula: sympy.Basic) -> bool:
    return isinstance(formula, sympy.Lt | sympy.Le | sympy.Gt | sympy.Ge)


def _links(low: sympy.Basic, high: sympy.Basic) -> bool:
    return bool(low.gts == high.lts and not low.gts.is_number)


def _latex(node: sympy.Basic) -> str:
    return str(Printer({"order": "grlex"}).doprint(node))


def _number(result: "Result", number: Mapping[str, Any] | str) -> str:
    """What follows a name: `= 1/2`, or a radical with its decimal, or a decimal alone."""
    if isinstance(number, str) or 0 < len(number.get("rational", "")) < 60:
        return f"= {_latex(result._decoder.number(number))}"
    decimal = rf"\approx {_latex(sympy.Float(number['decimal'], 12))}"
    if "algebraic" in number and len(str(number["algebraic"])) < 400 and not result.json.get("definitions"):
        value = result._decoder.number(number)
        if not value.has(sympy.CRootOf) and len(exact := _latex(value)) < 100:
            return f"= {exact} {decimal}"
    return decimal


def _point(result: "Result", point: Mapping[str, Any]) -> str:
    pairs = (f"{_latex(result._decoder.formula(name))} {_number(result, x)}" for name, x in point.items())
    return r",\quad ".join(pairs)


def _typeset(result: "Result") -> list[str] | None:
    """The lines of the answer in LaTeX, unless it is too long for that."""
    fields, lines = result.json, []
    texts = [part.get("formula", "") for part in (fields, *fields.get("regions", []))]
    if max(map(len, texts)) > LONGEST or len(fields.get("points", [])) > MOST_POINTS:
        return None
    if result.formula is not None:
        lines.append(_latex(result.formula))
    for region in result.regions or []:
        count = f"{region.solutions:d} solution{'' if region.solutions == 1 else 's'}"
        lines.append(rf"\text{{{count} where}}\quad {_latex(region.formula)}")
    if "points" in fields:
        lines += [_point(result, point) for point in fields["points"]] or [r"\text{no points}"]
    if "value" in fields:
        attained = "" if result.attained else r"\quad\text{(not attained)}"
        lines.append(rf"\text{{value}} {_number(result, fields['value'])}{attained}")
    if "values" in fields:
        lines += [rf"\text{{value}} {_number(result, x)}" for x in fields["values"]] or [r"\text{no values}"]
    if fields.get("witness"):
        lines.append(rf"\text{{at}}\quad {_point(result, fields['witness'])}")
    if result.assumption is not None:
        lines.append(rf"\text{{assuming}}\quad {_latex(result.assumption)}")
    return lines if max(map(len, lines), default=0) <= 2 * LONGEST else None


def display(result: "Result") -> None:
    from IPython.display import display as show

    lines = _typeset(result) if in_notebook() else None
    if lines is None:
        show({"text/plain": plain(result)}, raw=True)
    else:
        rows = r" \\[4pt] ".join(rf"\displaystyle {line}" for line in lines)
        show({"text/latex": rf"$\begin{{array}}{{l}} {rows} \end{{array}}$", "text/plain": plain(result)}, raw=True)
        show({"text/html": f"<small>{html.escape(_promise(result))}</small>", "text/plain": ""}, raw=True)
    # With more parameters a plot is a slice, which only the user can choose well.
    is_drawable = result.kind in ("eliminate", "classify") and len(result.json.get("free_variables", [])) in (1, 2)
    if in_notebook() and is_drawable:
        # An answer that cannot be drawn is still an answer. `plot()` says why.
        with suppress(Error):
            show(result.plot())
