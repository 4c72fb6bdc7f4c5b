"""Progress bars, for notebooks and terminals."""

import html
import shutil
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeAlias

# Work that takes fewer seconds than this shows no bar.
DELAY = 1.0


@dataclass(frozen=True)
class Stage:
    """How far a stage has come. `total` grows as the method learns how much work there is."""

    name: str
    done: int
    total: int
    seconds: float
    finished: bool

    @staticmethod
    def of(fields: Mapping[str, Any]) -> "Stage":
        finished = fields.get("finished", fields.get("status") == "succeeded")
        return Stage(fields["name"], fields["done"], fields["total"], fields["seconds"], finished)


Progress: TypeAlias = bool | Callable[[list[Stage]], None]


def table(stages: list[Stage]) -> str:
    """The stages as HTML. A bar without a value is one that moves, for a stage whose tasks all still run."""
    rows = []
    for stage in stages:
        is_opaque = stage.total > 0 and stage.done == 0 and not stage.finished
        value = "" if is_opaque else f' value="{1 if stage.finished else stage.done / max(stage.total, 1):.3f}"'
        cells = [f"<progress{value}></progress>", f"{stage.done:d}/{stage.total:d} tasks", f"{stage.seconds:.1f} s"]
        rows.append(f"<tr><td>{'</td><td>'.join([html.escape(stage.name), *cells])}</td></tr>")
    return f"<table>{''.join(rows)}</table>"


def line(stages: list[Stage]) -> str:
    """The stage that is running, as plain text."""
    stage = next((stage for stage in stages if stage.done < stage.total), None)
    if stage is None:
        return "working"
    bar = "#" * (24 * stage.done // stage.total)
    name = "".join(filter(str.isprintable, stage.name))
    return f"{name} [{bar:.<24}] {stage.done}/{stage.total} tasks, {stage.seconds:.0f} s"


class NotebookBar:
    def __init__(self) -> None:
        self._handle: Any = None

    def show(self, stages: list[Stage]) -> None:
        from IPython.display import display

        bundle = {"text/html": table(stages) if stages else line(stages), "text/plain": line(stages)}
        if self._handle is None:
            self._handle = display(bundle, raw=True, display_id=True)
        else:
            self._handle.update(bundle, raw=True)

    def clear(self) -> None:
        if self._handle is not None:
            self._handle.update({"text/html": "", "text/plain": ""}, raw=True)


class TerminalBar:
    def __init__(self) -> None:
        self._is_shown = False

    def show(self, stages: list[Stage]) -> None:
        self._is_shown = True
        print(f"\r{line(stages)[: shutil.get_terminal_size().columns - 1]}\x1b[K", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._is_shown:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


@contextmanager
def meter(progress: Progress) -> Iterator[Callable[[list[Stage]], None]]:
    """The function to call with the stages as work goes on. After a failure the bar stays, to show where it was."""
    if callable(progress):
        yield progress
        return
    if not progress or not (in_notebook() or sys.stderr is not None and sys.stderr.isatty()):
        yield lambda _: None
        return
    bar, start = NotebookBar() if in_notebook() else TerminalBar(), time.monotonic()
    try:
        yield lambda stages: bar.show(stages) if time.monotonic() - start > DELAY else None
    except BaseException:
        # On a terminal the traceback would run into it.
        if isinstance(bar, TerminalBar):
            bar.clear()
        raise
    bar.clear()
