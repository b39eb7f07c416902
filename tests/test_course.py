"""The lessons as files, and the commands that hand them out."""

import base64
import io
import json
import re
import tomllib

import nbformat
import pytest
from lessons import LESSONS, cells
from PIL import Image
from support import ROOT

import qpkit
from qpkit import exercises, explorers, figures, papers, steps
from qpkit.cli import main
from qpkit.course import lab

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("lesson", LESSONS)
def test_a_stored_lesson_reads_without_a_kernel(lesson):
    text = LESSONS[lesson].read_text(encoding="utf-8")
    assert len(text.encode()) < 2e6 and "jupyter.widget" not in text
    outputs = [output for cell in cells(lesson, "code") for output in cell["outputs"]]
    assert not [
        output for output in outputs if output["output_type"] == "error" or output.get("name") == "stderr"
    ]
    pictures = [output for output in outputs if "image/png" in output.get("data", {})]
    assert pictures and all(len(output["metadata"]["image/png"]["alt"]) > 30 for output in pictures)
    for output in pictures:
        if re.search("race|-path|-run|predictor", output["data"]["text/plain"][0]):
            assert Image.open(io.BytesIO(base64.b64decode(output["data"]["image/png"]))).n_frames > 2


@pytest.mark.parametrize("page", [*LESSONS.values(), *PAGES], ids=lambda path: path.name)
def test_links_lead_somewhere(page):
    text = (
        "".join(cell["source"] for cell in cells(page.stem, "markdown"))
        if page.stem in LESSONS
        else page.read_text("utf-8")
    )
    targets = [target.split("#")[0] for target in re.findall(r"\]\(([^)\s]+)\)", text)]
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_test_that_the_docs_name_exists():
    named = set(re.findall(r"`(test_\w+)`", "".join(page.read_text("utf-8") for page in PAGES)))
    written = set(
        re.findall(r"def (test_\w+)", "".join(p.read_text("utf-8") for p in ROOT.glob("tests/*.py")))
    )
    assert len(named) > 20 and named - written == set()


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```python" in page.read_text("utf-8")], ids=lambda path: path.name
)
def test_the_examples_in_the_docs_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for source in re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
        exec(source, names)
        for saved in re.findall(r'\.save\("(.*?)"', source):
            assert (tmp_path / saved).stat().st_size > 5000


def test_the_reference_names_the_whole_public_interface():
    words = set(re.findall(r"\w+", (ROOT / "docs/reference.md").read_text("utf-8").replace("-", "_")))
    for module in (qpkit, steps, papers, explorers, figures, exercises):
        assert set(module.__all__) - words == set()


def test_conda_environment_is_in_step():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    listed = re.findall(
        r"^  - ([\w-]+>=[\d.]+)$", (ROOT / "environment.yml").read_text("utf-8"), re.MULTILINE
    )
    assert sorted(listed) == sorted([f"python{project['requires-python']}", *project["dependencies"]])


@pytest.fixture
def launched(monkeypatch):
    calls = []
    monkeypatch.setattr(lab, "launch", lambda folder, options: calls.append((folder, options)))
    return calls


def test_lab_in_a_checkout_opens_the_notebooks_themselves(launched):
    assert main(["lab", "--port", "8890", "--no-browser"]) == 0
    assert launched == [(ROOT / "notebooks", ["--port", "8890", "--no-browser"])]


def test_lab_restores_what_is_missing_and_keeps_what_is_edited(launched, tmp_path, capsys):
    folder = tmp_path / "my course"
    main(["lab", str(folder)])
    edited, deleted = sorted(folder.iterdir())[:2]
    edited.write_text("my work")
    deleted.unlink()
    main(["lab", "--no-browser", str(folder)])
    assert edited.read_text() == "my work" and deleted.read_bytes() == LESSONS[deleted.stem].read_bytes()
    assert edited.name in capsys.readouterr().out and launched[-1] == (folder, ["--no-browser"])


def test_student_copies_lose_the_solutions_and_nothing_else(tmp_path):
    assert main(["students", str(tmp_path)]) == 0
    for path in LESSONS.values():
        ours, theirs = nbformat.read(path, 4), nbformat.read(tmp_path / path.name, 4)
        nbformat.validate(theirs)
        assert theirs.cells == [cell for cell in ours.cells if not cell.source.startswith("<details>")]
        assert "Solution" not in json.dumps(theirs) and len(theirs.cells) <= len(ours.cells) - 3


def test_refresh_stores_pictures_and_writes_only_what_changed(tmp_path, capsys):
    path = tmp_path / "lesson.ipynb"
    source = "from qpkit import explorers\nimport time\nprint(f'{time.time():.4f} s')\nexplorers.directions()"
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)]), path)
    assert main(["refresh", str(path)]) == 0
    stored = path.read_text("utf-8")
    assert "image/png" in stored and "widget" not in stored
    assert main(["refresh", str(path)]) == 0 and path.read_text("utf-8") == stored

    path.write_text(broken := stored.replace("directions()", "nothing()"), "utf-8")
    assert main(["refresh", str(path)]) == 1 and path.read_text("utf-8") == broken
    assert "no attribute 'nothing'" in capsys.readouterr().err
