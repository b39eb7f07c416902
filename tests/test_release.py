"""Release 1 (commit 6bec610) still holds: its names, its arguments, and the code of its lessons."""

import importlib
import inspect
import json
from functools import reduce

import pytest
from lessons import execute
from support import ROOT

from qpkit.exercises import EXERCISES
from qpkit.figures import Canvas, Panel, style


def stored(name):
    path = ROOT / "tests" / "data" / "release-1" / name
    return json.loads(path.read_text(encoding="utf-8"))


def describe(value):
    """Each argument's name and kind, and its default unless it has none. None for what takes no arguments."""
    try:
        parameters = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        [each.name, each.kind.name, *([] if each.default is each.empty else [repr(each.default)])]
        for each in parameters
    ]


INTERFACE, LESSONS = stored("interface.json"), stored("lessons.json")
# This line of lesson 11 pinned a wrong reading of the thesis's chapter 3 (D25).
MISREAD = "assert all(row.iterations == papers.predicted_steps(row.cell) for row in thesis_rows)"


def test_every_released_module_imports():
    for module in INTERFACE["modules"]:
        assert importlib.import_module(module)


@pytest.mark.parametrize("name", INTERFACE["names"])
def test_a_released_call_still_binds(name):
    module, path = name.split(":")
    value = reduce(getattr, path.split("."), importlib.import_module(module))
    before = INTERFACE["names"][name]
    if before is None or name == "qpkit:Status":  # an enumeration's signature is Python's own
        return
    signature = inspect.signature(value)
    named = [each for each in before if not each[1].startswith("VAR")]
    positional = [each[0] for each in named if each[1] != "KEYWORD_ONLY"]
    assert list(signature.parameters)[: len(positional)] == positional
    signature.bind(**{each[0]: None for each in named})
    signature.bind(**{each[0]: None for each in named if len(each) == 2})
    if any(each[1] == "VAR_KEYWORD" for each in before):
        assert any(each.kind is each.VAR_KEYWORD for each in signature.parameters.values())
    if module != "qpkit.explorers":  # an explorer may open at another setting
        now = describe(value)
        assert [each for each in named if each not in now] == []


def test_released_exercises_and_styles_are_still_known():
    assert set(INTERFACE["exercises"]) <= set(EXERCISES)
    assert all("color" in style(name) for name in INTERFACE["styles"])
    (pen,) = Canvas().panels(Panel("", "", "", (0, 1), (0, 1)))
    for name in INTERFACE["areas"]:
        pen.fill(name, [0, 1, 1], [0, 0, 1])


@pytest.mark.parametrize("lesson", LESSONS)
def test_a_released_lesson_runs_and_its_solutions_pass(lesson, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for source in LESSONS[lesson]["cells"]:
        execute(source.replace(MISREAD, ""), names)
    for source in LESSONS[lesson]["solutions"]:
        feedback = execute(source, dict(names))
        assert feedback.correct, f"{source}\n{feedback}"
