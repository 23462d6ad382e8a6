"""The example notebook, in a kernel of its own."""

import json
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import hescore
from tests import reference

NOTEBOOK = Path(__file__).parents[1] / "docs/paper.ipynb"
RESULTS = "[bid.bid_mw, around_zero.bid_mw, around_middle.bid_mw, realtime.score, offline.score]"


def run(folder, signal_file=None):
    """What the notebook shows, and the numbers that it ends with."""
    notebook = nbformat.read(NOTEBOOK, 4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "Outputs go stale: clear them."
    if signal_file:
        notebook.cells[1].source = f"SIGNAL_FILE = {str(signal_file)!r}"
    notebook.cells.append(nbformat.v4.new_code_cell(f"print(*map(float, {RESULTS}), sep=',')"))
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": folder}}).execute()
    *shown, last = (output for cell in notebook.cells for output in cell.get("outputs", ()))
    assert [output.text for output in shown if output.get("name") == "stderr"] == []
    assert sum("image/png" in output.get("data", ()) for output in shown) == 9
    pages = [output.data["text/html"] for output in shown if "text/html" in output.get("data", ())]
    return pages, json.loads(f"[{last.text}]")


def test_the_notebook_runs_as_it_is_and_says_that_its_signal_is_synthetic(tmp_path):
    pages, (bid, around_zero, around_middle, realtime, offline) = run(tmp_path)
    assert bid == hescore.optimal_bid(hescore.synthetic_signal(days=14), hescore.Plant()).bid_mw
    assert f"Bid {bid:g} MW" in pages[1]
    assert ["Synthetic" in page for page in pages] == [True] * 3
    assert around_middle > 1.5 * around_zero
    assert offline >= realtime - 1e-6


def test_on_real_data_it_gives_the_numbers_of_the_manual(tmp_path, pjm_data, real_signal):
    _, numbers = run(tmp_path, pjm_data / "regd_2020-07.csv")
    asked = real_signal.windows().values[0]
    output, _ = reference.algorithm_1(asked, hescore.Plant(), 12.13, 2, 0.5)
    score = hescore.performance_score(12.13 * asked, output)  # optimal, since its SoC is free
    assert numbers == pytest.approx([12.13, 13.83, 28.95, score, score], abs=1e-6)
