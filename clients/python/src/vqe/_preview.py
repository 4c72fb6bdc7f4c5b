"""What is known of a job that has no answer yet."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

from sympy.logic.boolalg import Boolean

from . import _show
from ._errors import Error
from ._http import Connection
from ._names import Names
from ._progress import in_notebook
from ._read import Decoder, rational
from ._result import Plot, Point, Values, view


class Preview:
    """Points that are decided exactly, and perhaps a conjecture. `json` is the whole of it as the API gives it."""

    def __init__(self, fields: dict[str, Any], names: Names, connection: Connection, path: str) -> None:
        self.json = fields
        #: "tested" once there is a formula, and `None` until then.
        self.certainty: str | None = fields.get("certainty")
        self._names, self._connection, self._path = names, connection, path

    @cached_property
    def formula(self) -> Boolean | None:
        """A conjecture that has passed its tests. It is not proved."""
        return Decoder(self._names, {}).formula(self.json["formula"]) if "formula" in self.json else None

    @cached_property
    def assumption(self) -> Boolean | None:
        """The points satisfy it, and the formula means nothing where it fails."""
        return Decoder(self._names, {}).formula(self.json["assumption"]) if "assumption" in self.json else None

    @cached_property
    def points(self) -> list[tuple[Point, bool]]:
        """Values of the parameters, each with the truth of the problem there."""
        read = Decoder(self._names, {}).formula
        return [
            ({read(name): rational(value) for name, value in point["at"].items()}, point["truth"])
            for point in self.json["points"]
        ]

    def plot(
        self, axes: Sequence[Any] | None = None, window: Sequence[float] | None = None, at: Values | None = None
    ) -> Plot:
        """Draws the job's latest preview, with the options of `Result.plot`."""
        query = [("preview", "true"), *view(self._names, self.json["free_variables"], axes, window, at)]
        return Plot(self._connection.call("GET", f"{self._path}/plot.svg", query=query))

    def __repr__(self) -> str:
        points = f"{len(self.json['points'])} points decided"
        if "assumption" in self.json:
            points += f", assuming {_show.short(self.json['assumption'])}"
        if "formula" not in self.json:
            return f"# a preview: {points}, and no formula yet"
        return f"{_show.short(self.json['formula'])}\n# a preview: {points}; the formula is tested, not proved"

    def _ipython_display_(self) -> None:
        from IPython.display import display

        display({"text/plain": repr(self)}, raw=True)
        if in_notebook() and self.json["points"]:
            with suppress(Error):
                display(self.plot())
