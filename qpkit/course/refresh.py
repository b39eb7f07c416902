"""Execute a notebook and store what it shows, in a form that needs no kernel."""

import json
import re
import tempfile
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient

_WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
_TIMING = re.compile(r" *\d+\.\d+ [mµ]?s\b")


def _without_timings(outputs: Any) -> str:
    return _TIMING.sub("", json.dumps(outputs, sort_keys=True, ensure_ascii=False))


def refresh(path: Path) -> bool:
    """Whether the file changed. It is written only once every cell has run. New timings are no change."""
    stored, notebook = nbformat.read(path, as_version=4), nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as elsewhere:
        NotebookClient(
            notebook,
            kernel_name="python3",
            record_timing=False,
            store_widget_state=False,
            coalesce_streams=True,
            resources={"metadata": {"path": elsewhere}},
        ).execute()
    notebook.metadata.pop("widgets", None)
    notebook.metadata["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
    for cell, before in zip(notebook.cells, stored.cells, strict=True):
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(_WIDGET_VIEW, None)
            if alt := output.get("metadata", {}).get("image/png", {}).get("alt"):
                cell.metadata["mystnb"] = {"image": {"alt": alt}}  # where the book looks for it
        if cell.cell_type == "code" and _without_timings(cell.outputs) == _without_timings(before.outputs):
            cell.outputs = before.outputs
    if notebook == stored:
        return False
    draft = path.with_name(f".{path.name}.new")
    nbformat.write(notebook, draft)
    draft.replace(path)
    return True
