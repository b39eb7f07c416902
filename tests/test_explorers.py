import base64
import io
import time

import numpy as np
import pytest
from lessons import LESSONS, run
from PIL import Image

from qpkit import QP, ProblemError, explorers, papers, planar
from qpkit.explorers import Animation, Explorer, RerunPanel
from qpkit.figures import Panel

TAKE_A_PROBLEM = [
    name
    for name in explorers.__all__
    if name.islower() and "problem" in getattr(explorers, name).__annotations__
]


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB"))


def ends(control):
    if hasattr(control, "options"):
        return [value for _, value in control.options]
    if isinstance(control.value, bool):
        return [False, True]
    return [
        getattr(control, "base", None) ** end if hasattr(control, "base") else end
        for end in (control.min, control.max)
    ]


def sweep(explorer, must_change=True):
    start = explorer.png
    for name, control in explorer.controls.items():
        pictures = [pixels(start)]
        for value in ends(control):
            control.value = value
            pictures.append(pixels(explorer.png))
        changed = max((picture != pictures[0]).any(axis=2).sum() for picture in pictures)
        assert changed > 100 or not must_change, f"{name} of {explorer.name} changes nothing visible"
        explorer.reset()
        assert explorer.png == start, f"Reset does not undo {name} of {explorer.name}"


def sweep_panel(panel):
    """Each setting is moved to its first and last stop, and must change the rows of the next run."""

    def outcome():
        panel.run()
        assert panel.wait().rows
        return [
            (row.cell, row.iterations, row.gap) if isinstance(row, papers.Row) else row for row in panel.rows
        ]

    for name, control in panel.controls.items():
        panel.reset()
        if control.disabled:
            panel.set(theta="adaptive")
        values = ends(control)
        if name in ("sizes", "largest"):  # the largest sizes take minutes
            values = values[:2]
            if "2.8" in ends(panel.controls.get("table", control)):
                panel.set(table="2.8")
        elif name == "table":
            values = values[:2] if "2.8" in values else [values[0], values[-1]]
        outcomes = []
        for value in (values[0], values[-1]):
            control.value = value
            outcomes.append(outcome())
        assert outcomes[0] != outcomes[1], f"{name} of {panel.name} changes nothing"


@pytest.mark.parametrize("lesson", LESSONS)
def test_every_control_in_the_lesson_changes_what_is_shown(lesson):
    assert run(lesson).explorers
    for explorer in run(lesson).explorers:
        assert not explorer.caption.startswith("⚠")
        if not isinstance(explorer, RerunPanel):
            sweep(explorer)


@pytest.mark.parametrize(
    "make",
    [
        lambda: explorers.rerun("leulmi", 4, sizes=1),
        lambda: explorers.rerun("chaghoub", "I", sizes=1),
        lambda: explorers.rerun("souli", 2, sizes=1),
        lambda: explorers.rerun("moussaoui", "2.2", sizes=1),
        lambda: explorers.iterations_against_n(largest=16),
    ],
)
def test_every_setting_of_a_panel_changes_its_next_run(make):
    sweep_panel(make())


def test_a_slider_has_no_stops_that_would_move_its_starting_value():
    assert explorers.slider("on a stop", 0.3, 0.1, 0.9, 0.1).step == 0.1
    assert explorers.slider("between stops", 0.35, 0.1, 0.9, 0.1).step is None


def test_every_explorer_is_in_a_lesson_and_so_in_the_sweep():
    text = "".join(path.read_text(encoding="utf-8") for path in LESSONS.values())
    makers = {name for name in explorers.__all__ if name.islower()} - {
        "slider",
        "log_slider",
        "choice",
        "switch",
    }
    assert {name for name in makers if f"explorers.{name}(" not in text} == set()


OTHER_PROBLEMS = {
    "linear": planar.example("linear"),
    "one wall": QP(np.eye(2), [1, 1], G=[[-1, -1]], h=[-1]),
    "large units": QP(1e-3 * np.eye(2), [-5e3, 1e3], G=[[1, 1]], h=[4e6], lb=0),
    "ten variables": papers.problem("thesis-5"),
}


@pytest.mark.parametrize("problem", OTHER_PROBLEMS)
def test_explorers_take_other_problems(problem):
    for name in TAKE_A_PROBLEM:
        explorer = getattr(explorers, name)(OTHER_PROBLEMS[problem])
        assert (explorer.table is None) == (
            problem != "ten variables" and name != "convergence"
        ) or name == "target_and_gap"
        sweep(explorer, must_change=False)


@pytest.mark.parametrize(
    ("qp", "cause"),
    [
        (QP(np.eye(2), [0, 0], G=[[1, 1], [-1, -1]], h=[1, -2]), "infeasible"),
        (QP(np.eye(2), [0, 0], G=[[1, 1], [-1, -1]], h=[1, -1]), "interior point"),
        (QP(None, [-1, 0], lb=0), "unbounded"),
        (QP(np.eye(2), [1, 1]), "no inequality"),
    ],
)
def test_a_problem_with_nothing_to_draw_says_why(qp, cause):
    for name in set(TAKE_A_PROBLEM) - {"convergence"}:
        explorer = getattr(explorers, name)(qp)
        assert explorer.name == "convergence" and cause in explorer.caption


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: explorers.minorant(tau=1.5), "tau is 1.5"),
        (lambda: explorers.g_function(eta=-1), "η is -1"),
        (lambda: explorers.g_function("egde"), "Choose from: edge"),
        (lambda: explorers.g_function(np.eye(2)), "Build one with qpkit.QP"),
        (lambda: explorers.race(rules=["newton"]), "Choose from: majorant"),
        (lambda: explorers.g_function().set(mu=1), "Choose from: eta"),
        (lambda: explorers.rerun("achache"), "leulmi, chaghoub"),
    ],
)
def test_bad_arguments_are_named(make, words):
    with pytest.raises(ProblemError, match=words):
        make()


def test_a_failure_replaces_the_picture():
    def draw(canvas, x):
        (pen,) = canvas.panels(Panel("", "", "", (0, 1), (0, 1)))
        pen.line("G", [0, 1], [0, 1 / (2 - x)])
        if x == 1:
            raise ProblemError("One is too many.")

    explorer = Explorer("test", "", {"x": explorers.slider("x", 0, 0, 2, 1)}, draw)
    pictures = [explorer.png]
    assert explorer.set(x=1).caption == "⚠ One is too many."
    pictures.append(explorer.png)
    with pytest.raises(ZeroDivisionError):
        explorer.set(x=2)
    assert len({*pictures, explorer.png}) == 3 and explorer.set(x=0).png == pictures[0]


def test_explorers_keep_their_own_state():
    first, second = explorers.minorant(), explorers.minorant()
    before = second.png
    assert first.set(tau=0.9).png != before == second.png == second.set(tau=0.5).png


def test_a_starting_value_widens_its_slider():
    assert explorers.g_function(eta=1e4).values["eta"] == pytest.approx(1e4)


def test_saving_never_overwrites_and_has_vector_formats(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    explorer = explorers.central_path()
    assert [explorer.save().name for _ in range(2)] == ["central-path-1.png", "central-path-2.png"]
    saved, shown = Image.open("central-path-1.png").convert("RGB"), pixels(explorer.png)
    assert np.abs(np.asarray(saved.reduce(2), dtype=float) - shown).mean() < 5
    assert (
        explorer.save("a.pdf").read_bytes().startswith(b"%PDF")
        and "<svg" in explorer.save("a.svg").read_text()
    )
    assert Image.open(explorer.save("a.gif")).n_frames == explorer.values["step"] + 1


def test_play_drives_the_scrubber_without_running_again():
    runs = []

    def frames(length):
        runs.append(length)
        return length, lambda canvas, step: canvas.message(str(step)) or str(step)

    animation = Animation("test", "", {"length": explorers.slider("length", 300, 0, 300, 1)}, frames)
    assert animation.caption == "300"
    animation.play.value = animation.play.max // 2
    assert animation.caption == "150" and runs == [300]
    assert animation.set(length=7).caption == "7" and animation.set(length=9, step=2).caption == "2"


def test_a_stored_animation_plays_the_live_frames():
    animation = explorers.central_path()
    data, metadata = animation._repr_mimebundle_()
    assert "application/vnd.jupyter.widget-view+json" in data and metadata["image/png"]["alt"]
    stored = Image.open(io.BytesIO(base64.b64decode(data["image/png"])))
    assert stored.n_frames == animation.values["step"] + 2  # the steps, the start, and the still
    for step in range(stored.n_frames - 1):
        stored.seek(step + 1)
        live = pixels(animation.set(step=step).png).astype(int)
        assert np.abs(np.asarray(stored.convert("RGB"))[: len(live)] - live).max() < 90


def test_stop_keeps_the_finished_rows():
    def endless(watch):
        while True:
            watch(1)
            time.sleep(0.001)

    def plan(long):
        return [lambda watch: "first", *[endless] * long]

    panel = RerunPanel(
        "test",
        "",
        {"long": explorers.switch("long", False)},
        plan,
        lambda c, rows: c.message("") or str(rows),
    )
    panel.rows = []
    panel.set(long=True).run()
    while not panel.rows:
        time.sleep(0.001)
    panel.stop()
    assert panel.wait().rows == ["first"] and panel.caption == "['first']"
