"""Copies of the lessons. A file that is already there is never touched."""

import json
import re
from pathlib import Path

_PACKAGED = Path(__file__).resolve().parents[1] / "notebooks"
IN_CHECKOUT = not _PACKAGED.is_dir()
LESSONS = Path(__file__).resolve().parents[2] / "notebooks" if IN_CHECKOUT else _PACKAGED
_SOLUTION = re.compile(r"\s*<details>\s*<summary>Solution</summary>.*?</details>", re.DOTALL)


def lessons() -> list[Path]:
    return sorted(LESSONS.glob("[0-9][0-9]-*.ipynb"))


def _without_solutions(content: bytes) -> bytes:
    notebook, cells = json.loads(content), []
    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown":
            cell["source"] = _SOLUTION.sub("", "".join(cell["source"])).splitlines(keepends=True)
        if cell["source"]:
            cells.append(cell)
    return (json.dumps({**notebook, "cells": cells}, indent=1, ensure_ascii=False) + "\n").encode()


def copy_lessons(folder: Path, solutions: bool = True) -> tuple[list[Path], list[Path]]:
    """The files written, and those left alone because they exist and differ from ours."""
    folder.mkdir(parents=True, exist_ok=True)
    written, kept = [], []
    for lesson in lessons():
        content, target = lesson.read_bytes(), folder / lesson.name
        content = content if solutions else _without_solutions(content)
        try:
            with target.open("xb") as stream:
                stream.write(content)
            written.append(target)
        except FileExistsError:
            if not target.is_file() or target.read_bytes() != content:
                kept.append(target)
    return written, kept
