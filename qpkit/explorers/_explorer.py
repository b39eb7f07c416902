"""Controls, a picture and a caption. Stored in a notebook, an explorer is its picture, with no widgets."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from html import escape
from itertools import count
from pathlib import Path
from typing import Any, TypeAlias

import ipywidgets as widgets
import numpy as np

from qpkit._numerics.checks import ProblemError, check_name
from qpkit.explorers._controls import reading, slider
from qpkit.figures.canvas import WIDTH, Canvas
from qpkit.figures.png import quick_png, small_file, with_captions
from qpkit.figures.still import bundle
from qpkit.table import Table

Caption: TypeAlias = str | tuple[str, Table]
WARNING = "⚠ "
_STORED_FRAMES, _PLAYED_FRAMES = 24, 60


def row(*children: Any) -> Any:
    return widgets.Box(children, layout={"flex_flow": "row wrap", "align_items": "center"})


def button(words: str, action: Callable[[], object], **look: Any) -> Any:
    made = widgets.Button(description=words, layout={"width": "110px"}, **look)
    made.on_click(lambda _: action())
    return made


class Explorer:
    """`draw(canvas, **values)` is called with the controls' values whenever one moves.

    It returns a caption, or a caption and a `Table`. If it raises `ProblemError`, the picture says why.
    `name` is the stem of saved files, and `alt` describes the picture.
    """

    def __init__(
        self, name: str, alt: str, controls: Mapping[str, Any], draw: Callable[..., Caption]
    ) -> None:
        self.name, self.alt, self.controls = name, alt, dict(controls)
        self.caption = ""
        self.table: Table | None = None
        self._draw, self._canvas, self._held = draw, Canvas(), False
        self._image = widgets.Image(format="png", layout={"width": "100%", "max_width": f"{WIDTH}px"})
        self._words, self._saved = widgets.HTML(), widgets.Label()
        self.widget = widgets.VBox(
            [row(*self.controls.values()), row(*self._buttons()), self._image, self._words]
        )
        for control in self.controls.values():
            control.observe(self._moved, "value")
        self._update()
        self._initial = self.values

    @property
    def values(self) -> dict[str, Any]:
        return {name: control.value for name, control in self.controls.items()}

    @property
    def png(self) -> bytes:
        """The picture now on show."""
        return bytes(self._image.value)

    def set(self, **values: Any) -> "Explorer":
        """Move several controls, by name, and draw once."""
        controls = [self.controls[check_name("control", name, self.controls)] for name in values]
        with self._holding():
            for control, value in zip(controls, values.values(), strict=True):
                control.value = value
        self._update()
        return self

    def reset(self) -> None:
        self.set(**self._initial)

    def save(self, path: str | Path | None = None) -> Path:
        """Write the picture as PNG (at twice the size), PDF or SVG. With no path, a new name is found."""
        names = (Path(f"{self.name}-{number}.png") for number in count(1))
        path = Path(path) if path else next(name for name in names if not name.exists())
        canvas = Canvas(blit=False)
        self._paint(canvas)
        canvas.figure.savefig(path, dpi=200)
        return path

    def _buttons(self) -> list[Any]:
        return [button("Reset", self.reset), button("Save picture", self._save_and_tell), self._saved]

    def _save_and_tell(self) -> None:
        try:
            self._saved.value = f"Saved as {self.save()}"
        except OSError as error:
            self._saved.value = f"Not saved: {error}"

    @contextmanager
    def _holding(self) -> Iterator[None]:
        held, self._held = self._held, True
        try:
            yield
        finally:
            self._held = held

    def _moved(self, _: object) -> None:
        if not self._held:
            self._update()

    def _frame(self, canvas: Canvas) -> Caption:
        return self._draw(canvas, **self.values)

    def _paint(self, canvas: Canvas) -> tuple[str, Table | None]:
        try:
            with np.errstate(all="ignore"):
                caption = self._frame(canvas)
        except ProblemError as error:
            canvas.message(str(error))
            return WARNING + str(error), None
        except Exception as error:  # a fault in `draw` is raised, but must not leave the last picture up
            canvas.message(f"{type(error).__name__}: {error}")
            self._image.value = quick_png(self._canvas.pixels())
            raise
        return caption if isinstance(caption, tuple) else (caption or "", None)

    def _update(self) -> None:
        self.caption, self.table = self._paint(self._canvas)
        self._image.value = quick_png(self._canvas.pixels())
        lines = "<br>".join(
            f"<b>{escape(line)}</b>" if line.startswith(WARNING) else escape(line)
            for line in self.caption.splitlines()
        )
        table = self.table._repr_html_() if self.table else ""
        box = "line-height:1.45;min-height:4.4em;max-height:22em;overflow:auto;font-size:14px"
        # An Image widget has no alt text, and a tooltip stops its view from loading.
        alt = f'<div role="img" aria-label="{escape(self.alt)}"></div>'
        self._words.value = f'{alt}<div style="{box}">{lines}{table}</div>'

    def _still(self) -> tuple[Any, str]:
        caption, _ = self._paint(self._canvas)
        settings = ",  ".join(reading(control) for control in self.controls.values() if not control.disabled)
        return self._canvas.pixels().copy(), f"{caption}\n[{settings}]" if settings else caption

    def _stills(self) -> list[tuple[Any, str]]:
        return [self._still()]

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, metadata = bundle(small_file(with_captions(self._stills())), self.alt, f"explorer: {self.name}")
        return self.widget._repr_mimebundle_() | data, metadata


class Animation(Explorer):
    """`run(**values)` returns a number of steps and `draw(canvas, step)`. Playing does not call `run` again.

    The control "step" is added. It starts at the end of the run, and stays there when the run changes.
    """

    def __init__(
        self,
        name: str,
        alt: str,
        controls: Mapping[str, Any],
        run: Callable[..., tuple[int, Callable[[Canvas, int], Caption]]],
    ) -> None:
        self._run, self._settings = run, list(controls)
        self._ran_with: dict[str, Any] | None = None
        self._scrubber = slider("step", 0, 0, 0, 1)
        self.play = widgets.Play(interval=250, show_repeat=False)
        self.play.observe(self._played, "value")
        super().__init__(name, alt, {**controls, "step": self._scrubber}, lambda *_: "")

    def set(self, **values: Any) -> "Animation":
        step = values.pop("step", None)  # its range is known only after the run
        super().set(**values)
        if step is not None:
            self._scrubber.value = step
        return self

    def save(self, path: str | Path | None = None) -> Path:
        """As for any explorer, and a path that ends in .gif gets the whole animation."""
        if path is None or Path(path).suffix.lower() != ".gif":
            return super().save(path)
        Path(path).write_bytes(small_file(with_captions(self._stills()), "GIF"))
        return Path(path)

    def _buttons(self) -> list[Any]:
        return [self.play, *super()._buttons()]

    def _played(self, _: object) -> None:
        if not self._held:
            self._scrubber.value = round(self.play.value * self._scrubber.max / self.play.max)

    def _frame(self, canvas: Canvas) -> Caption:
        values, scrubber = {name: self.controls[name].value for name in self._settings}, self._scrubber
        with self._holding():
            if values != self._ran_with:
                steps, self._draw = self._run(**values)
                self._ran_with, at_end = values, scrubber.value == scrubber.max
                scrubber.max = steps
                scrubber.value = steps if at_end else scrubber.value
                self.play.max = max(1, min(steps, _PLAYED_FRAMES))
                self.play.interval = max(150, min(800, 8000 // self.play.max))
            if not self.play.playing:
                self.play.value = round(scrubber.value * self.play.max / max(scrubber.max, 1))
        return self._draw(canvas, scrubber.value)

    def _stills(self) -> list[tuple[Any, str]]:
        now, last, frames = self._scrubber.value, self._scrubber.max, []
        # Most of the motion is early, so a long run keeps more of its first steps.
        shares = np.linspace(0, 1, _STORED_FRAMES) ** 1.7
        with self._holding():
            for step in range(last + 1) if last < _STORED_FRAMES else np.unique((last * shares).round()):
                self._scrubber.value = int(step)
                frames.append(self._still())
            self._scrubber.value = now
        return frames
