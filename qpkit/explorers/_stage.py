"""The scenery that explorers share: a problem's region in a panel, its handles, and the explorer round it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from qpkit._numerics.checks import Vector, check_switch
from qpkit.explorers import _edits as edits
from qpkit.explorers import _region as region
from qpkit.explorers._animation import Animation
from qpkit.explorers._controls import switch
from qpkit.explorers._explorer import WARNING, Caption, Explorer
from qpkit.explorers._history import trim_legend
from qpkit.explorers._solid import Solid, draw_solid
from qpkit.explorers._subject import MARGIN, Subject
from qpkit.explorers._windows import closing_in, holding
from qpkit.figures.canvas import Canvas, Panel
from qpkit.figures.pen import Pen
from qpkit.planar import Drawn, Plane
from qpkit.problem import QP


class Stage(Subject):
    """`view` is the region through the window of the latest `panel`, which is `zoom` times closer."""

    view: Any = None
    zoom, previews = 1, False
    _window: Any = None
    _shown: tuple[Panel, ...] = ()
    _scenery: Mapping[str, str] = {}
    _first: QP | None = None
    _sliders_hold_costs = False

    @property
    def edited(self) -> bool:
        return self._first is not None and self.qp is not self._first

    def panel(
        self,
        title: str,
        width: float = 1.0,
        *,
        path: bool = True,
        contours: bool = False,
        hold: Any = None,
        zoom: Any = None,
    ) -> Panel:
        """The region and its optimum. The window grows to `hold` points, and closes in as far as `zoom` fits.

        Both are rows in the picture's coordinates.
        """
        drawn = self.drawn or self.plane
        if not self.edited or self._window is None:  # a window that moved would pull a handle from the hand
            self._window = self.limits or holding(drawn.limits, hold)
        self.zoom, limits = (
            closing_in(self._window, drawn.optimum, zoom) if zoom is not None else (1, self._window)
        )
        self.view = self.remembered(("view", limits), lambda: drawn.framed(limits))
        path = path and not (self._method == "mehrotra" and self.edited and edits.is_open(self.plane))
        contours = contours and self.flat
        self._scenery = {"optimum": "optimum"} | ({"central-path": "central path"} if path else {})
        self._scenery |= {"contour": "contours of q"} if contours else {}
        make = partial(self._new_scenery, self.view, path, contours)
        scenery = self.remembered(("scenery", limits, path, contours), make)
        return region.region_panel(
            self.view, title + f", {self.zoom}× closer" * (self.zoom > 1), scenery, width
        )

    def _new_scenery(self, view: Drawn, path: bool, contours: bool) -> Callable[[Pen], None]:
        curve, grips = self.seen(self.path if path else [], view), self._grips(view)

        def scenery(pen: Pen) -> None:
            if isinstance(view, Solid):
                draw_solid(pen, view)
            elif isinstance(view, Plane):
                region.draw_region(pen, view)
                edits.draw_walls(pen, view, grips)
                if contours:
                    pen.points("contour", region.bowl_curves(view), alpha=0.6)
            if path:
                pen.points("central-path", curve)
            pen.points("optimum", view.optimum)

        return scenery

    @property
    def draw_plain(self) -> Callable[[Pen], None]:
        """The scenery alone: the region, its central path and its optimum."""
        return self.remembered("plain", lambda: self._new_scenery(self.drawn or self.plane, True, False))

    def _grips(self, view: Drawn) -> list[edits.Grip]:
        if not isinstance(view, Plane):
            return []
        held = self.held if view.limits == self._window else None
        return self.remembered(("grips", view.limits), lambda: edits.grips(view, held))

    def seen(self, points: Any, view: Any = None) -> Vector:
        """Points to draw. A view in space has no edge to cut a line off at, so there the rest become gaps."""
        view = view or self.view
        points = np.reshape(points, (-1, len(view.limits)))
        return points if self.flat else np.where(region.within(view.limits, points)[:, None], points, np.nan)

    def panels(self, canvas: Canvas, *panels: Panel, legend: Mapping[str, str] | None = None) -> list[Pen]:
        """`canvas.panels`, with handles on the walls and the bowl. The first panel is from `panel`."""
        self._shown, handled = panels, self.flat and self._first is not None
        words = dict(legend or {})
        for name, default in self._scenery.items():
            words.setdefault(name, default)
        if handled and self.zoom == 1:
            words["bowl"] = edits.bowl_words(self.view)
        pens = canvas.panels(*panels, legend=words)
        if handled and self.zoom == 1:
            edits.draw_grips(pens[0], self.view, self._grips(self.view), self._lay_wall)
            edits.draw_bowl(pens[0], self.view, self._steepness, self._move_bowl)
        return pens

    def _lay_wall(self, grip: edits.Grip) -> None:
        self.adopt(edits.with_wall(self.qp, self.plane, grip))
        self.held = grip

    def _move_bowl(self, costs: Vector) -> dict[str, float] | None:
        if self._sliders_hold_costs:
            return {"c1": float(costs[0]), "c2": float(costs[1])}
        self.set_costs(costs)
        return None

    def draw_barrier(self, pen: Pen, rho: Any, centre: Vector | None = None) -> Vector:
        """The barrier function's contours and its minimiser, which is returned."""
        x = self.centre(rho) if centre is None else centre
        view: Any = self.view or self.drawn
        u = self.project(x)
        if self.flat:
            key = "contours", view.limits, np.asarray(rho).tobytes()
            curves = self.remembered(key, lambda: region.barrier_curves(view, rho, u))
            pen.points("contour", curves, label="contours of the barrier function")
            pen.points("optimum", view.optimum)  # again, as the contours crowd over it
        # Larger than the marks that land on it, so that it is never hidden.
        pen.points(
            "target", self.seen(u, view), markersize=12, label="centre, where the barrier function is least"
        )
        return x

    def draw_point(
        self, pen: Pen, x: Vector, moved: Callable[..., Any] | None = None, style: str = "point"
    ) -> None:
        """The handle "point". Unless `moved` is given, it keeps in step with `point_sliders`."""

        def slide(*u: float) -> dict[str, float]:
            return dict(zip(("across", "up"), region.shares_of(self.plane, u, MARGIN), strict=True))

        u = self.project(x)
        if self.flat:
            pen.handle("point", u[0], u[1], moved or slide, style=style, label="drag this point")
        else:
            pen.points(style, self.seen(u, self.view or self.drawn))

    def move_start(self, *u: float) -> None:
        self.shares = region.shares_of(self.plane, u, MARGIN)

    def draw_start(self, pen: Pen, x: Vector, moved: Callable[..., Any] | None = None) -> None:
        """The start of a run as the handle "point", unless the view has closed in."""
        if self.zoom == 1:
            self.draw_point(pen, x, moved or self.move_start, "start")
        else:
            pen.points("start", self.seen(self.project(x)))

    def draw_route(self, pen: Pen, name: str, points: Vector, step: int, **look: Any) -> None:
        """The iterates up to `step`, over a faint preview of them all."""
        if len(points) > 60:
            look["marker"] = "none"
        if self.previews:
            pen.points(name, self.seen(points), **dict(look, alpha=0.3))
        pen.points(name, self.seen(points[: step + 1]), **look)

    def follow_switch(self, follow: bool | None, default: bool) -> dict[str, Any]:
        default = default and self.flat  # a corner of a polytope, alone, is hard to read
        if not self.drawn:
            self.unused("the problem has no picture to close in on", follow=follow)
            return {}
        return {
            "follow": switch(
                "follow the iterates", default if follow is None else check_switch("follow", follow)
            )
        }

    def explorer(
        self, name: str, alt: str, controls: Mapping[str, Any], draw: Callable[..., Caption], **options: Any
    ) -> Explorer:
        """An explorer whose walls and bowl can be dragged. `draw` only meets problems that have a picture."""
        self._begin(controls)

        def guarded(canvas: Canvas, **values: Any) -> Caption:
            if trouble := self._prepare(values):
                return self._draw_trouble(trouble, canvas)
            caption = draw(canvas, **values)
            trim_legend(canvas)
            return self._noted(caption)

        return Explorer(name, alt, controls, guarded, **self._hooks(**options))

    def animation(
        self, name: str, alt: str, controls: Mapping[str, Any], run: Callable[..., Any], **options: Any
    ) -> Animation:
        """The same for a run. It `previews` what is to come only once the reader has changed something."""
        self._begin(controls)
        opening = {name: control.value for name, control in controls.items()}, self.shares

        def guarded(**values: Any) -> Any:
            if trouble := self._prepare(values):
                return 0, partial(self._draw_trouble, trouble)
            self.previews = self.edited or (values, self.shares) != opening
            steps, draw, *beats = run(**values)
            return steps, lambda *frame: self._noted(draw(*frame)), *beats

        return Animation(name, alt, controls, guarded, **self._hooks(**options))

    def _begin(self, controls: Mapping[str, Any]) -> None:
        self._first, self._sliders_hold_costs = self.qp, "c1" in controls
        self._was_open = self.flat and edits.is_open(self.plane)
        if self.flat:
            middle = np.mean(self.limits or self.plane.limits, axis=1)
            self._steepness = float(np.linalg.norm(self.plane.Q @ middle + self.plane.c)) or 1.0

    def _hooks(self, on_reset: Callable[[], object] = lambda: None, **options: Any) -> dict[str, Any]:
        qp, drawn, shares = self.qp, self.drawn, self.shares

        def restore() -> None:
            self.adopt(qp)
            self.drawn, self.shares, self.held = drawn, shares, None
            on_reset()

        return {"problem": lambda: self.qp, "on_reset": restore, **options}

    def _prepare(self, values: Mapping[str, Any]) -> str:
        if self._sliders_hold_costs:
            self.set_costs([values[name] for name in ("c1", "c2") if name in values])
        return self.remembered("trouble", self.trouble) if self.edited else ""

    def _noted(self, caption: Caption) -> Caption:
        words, *table = caption if isinstance(caption, tuple) else (caption,)
        lines = [words, *self.notes]
        if self.flat and self.edited:
            if edits.is_open(self.plane) and not self._was_open:
                lines.append("The region is now open: it runs on for ever past the edge of the picture.")
            if not region.within(self._window or self.plane.limits, self.plane.optimum):
                lines.append("The optimum is off the picture.")
        return ("\n".join(lines), table[0]) if table else "\n".join(lines)

    def _draw_trouble(self, trouble: str, canvas: Canvas, *_: Any) -> str:
        """The other panels stay, empty, so that the plane does not move in the middle of a drag."""
        if not self.flat:
            canvas.message(trouble)
            return WARNING + trouble
        self._window = self._window or self.limits or self.plane.limits
        self.zoom, self.view = 1, self.plane.framed(self._window)
        first = region.region_panel(self.view, "Drag it back, or press Reset", lambda _: None)
        if self._shown:
            first = first._replace(width=self._shown[0].width, equal=self._shown[0].equal)
        rest = [panel._replace(scenery=None) for panel in self._shown[1:]]
        rows = edits.conflict(self.view)
        self._scenery = {}
        pen = self.panels(canvas, first, *rest, legend=edits.trouble_legend(self.view, rows))[0]
        edits.draw_trouble(pen, self.view, rows)
        edits.draw_walls(pen, self.view, self._grips(self.view))
        return WARNING + trouble
