"""The example notebook and the package's displays, in a real kernel."""

from pathlib import Path
from typing import Any

import nbclient
import nbformat
import pytest

import vqe

NOTEBOOK = Path(__file__).parents[1] / "examples/stability.ipynb"


@pytest.fixture(autouse=True)
def kernels_find_the_package(monkeypatch: pytest.MonkeyPatch, tmp_path: Path) -> None:
    monkeypatch.setenv("PYTHONPATH", str(Path(vqe.__file__).parents[1]))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.chdir(tmp_path)


def shown(notebook: Any, kind: str) -> list[str]:
    """Executes a notebook, and gives its outputs of one media type."""
    nbclient.NotebookClient(notebook, kernel_name="python3", timeout=600).execute()
    return outputs(notebook, kind)


def outputs(notebook: Any, kind: str) -> list[str]:
    everything = (output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", []))
    return [data[kind] for data in everything if kind in data]


def test_the_example_goes_from_a_scheme_to_its_plotted_region(tmp_path: Path) -> None:
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    typeset = shown(notebook, "text/latex")
    assert any(r"c^{2} \leq 2 d" in formula and "array" in formula for formula in typeset)
    assert sum("<path" in picture for picture in outputs(notebook, "image/svg+xml")) >= 2
    assert (tmp_path / "region.svg").read_text().startswith("<svg")


def test_long_work_shows_a_bar(endless: str) -> None:
    code = f"""
import contextlib, vqe
with contextlib.suppress(vqe.LimitReached):
    vqe.solve({endless!r}, method="cad", threads=1, time_limit=2)
"""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    (bar,) = shown(notebook, "text/html")
    assert "<progress" in bar and "tasks" in bar
