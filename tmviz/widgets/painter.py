"""MuPainter: paint a Beltrami coefficient, see its map, and let the iteration even it out."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import param

from .. import examples
from ..core.domains.polygon import DomainLike
from ..core.numerics.arrays import PointList, point_list
from ..errors import InputError
from ..maps.iteration import Step
from ..plots.coefficient import solution_picture
from ..plots.sampling import Quality
from ..quasiconformal.result import BeltramiMap
from ..quasiconformal.solving import preview_beltrami
from . import controls as ui
from .base import PlaneDomainParameter
from .controls import Control
from .iteration_run import IterationRun
from .painting import FIELDS, Painting, Stroke
from .stepper import PAUSE
from .view import Job, Player, recorded_page
from .worker import Progress, call_later

STRONGEST = 0.8  # K = 9, beyond which the iteration is slow; it is also the top of the colour scale
HELP = {
    "What this is": [
        "A Beltrami coefficient μ gives each point a small ellipse, of axis ratio "
        "(1 + |μ|)/(1 − |μ|). Whatever you paint, some map takes all those ellipses to circles. "
        "That is the measurable Riemann mapping theorem.",
        "Even out runs the paper's iteration from that map. The target and its numbered points "
        "stay where they are, and μ tends to k|φ|/φ, which has the same modulus everywhere.",
    ],
    "Mouse and touch": [
        "Drag on the first picture. The ellipses lie along your stroke, and Strength is their |μ|. "
        "The eraser paints circles. Ctrl+Z undoes a stroke.",
        "Zoom with Ctrl and the wheel, or with two fingers.",
    ],
}


class MuPainter(Player):
    """Paint a Beltrami coefficient on a domain, and see the map that it defines.

    A stroke paints ellipses that lie along it, and the image follows. **Even out** then runs the
    paper's iteration from that map: the target stays, and |μ| becomes uniform. Each parameter can
    be assigned later, except `height`.

    Parameters
    ----------
    domain : Domain, list of points or parameter, optional
        By default a pentagon.
    mu : {"blank", "stretch", "bump", "waves", "twist", "lens"}, number or function
        The field under the strokes: a ready one, or one as for `solve_beltrami`. "twist" and "lens"
        are trivial: they move no mark. Choosing a field clears the strokes, until `undo`.
    size : float
        The brush's radius, as a share of the domain's width, from 0.05 to 0.5.
    strength : float
        The |μ| that it paints, from 0.05 to 0.8.
    eraser : bool
        Whether it paints μ = 0 instead.
    index : int or None
        The step of the iteration to show. None shows the painting itself.
    playing : bool
        Whether the iteration goes on by itself.
    cells : int
        About how many ellipses lie across the domain, from 4 to 30.
    height : int
        The height of the plots, in pixels.
    marks : {True, "dots", False}
        How to show the punctures, as for `tmviz.draw`.
    overlays : list of layers
        Your own lines, dots and text on the source, as for `tmviz.draw`.
    theme : {"auto", "light", "dark"}
        "auto" follows the page.

    Attributes
    ----------
    result : BeltramiMap or None
        The map of the last painting that was finished. Unlike `map` it does not wait, and it is a
        parameter that other components can follow: `MapPlot(painter.param.result)`.

    Examples
    --------
    >>> painter = MuPainter([0, 1, 1 + 1j, 1j], strength=0.5)
    >>> painter.paint([0.2 + 0.5j, 0.8 + 0.5j])
    >>> round(painter.map.mu(0.5 + 0.5j).real, 1)
    np.float64(-0.5)
    >>> painter.undo()
    >>> painter.map.K
    1.0
    """

    domain = PlaneDomainParameter(doc="A domain, or a list of vertices.")
    mu = param.Parameter("blank", doc="A ready field's name, a number, or a function of z.")
    size = param.Number(0.2, bounds=(0.05, 0.5), doc="The brush's radius, over the domain's width.")
    strength = param.Number(0.5, bounds=(0.05, STRONGEST), doc="The |μ| that the brush paints.")
    eraser = param.Boolean(False, doc="Paint μ = 0.")
    index = param.Integer(None, bounds=(0, None), doc="The step to show; None for the painting.")
    cells = param.Integer(12, bounds=(4, 30), doc="About how many ellipses lie across the domain.")
    result = param.Parameter(constant=True, doc="The last finished map, for others to follow.")
    height = param.Integer(420, bounds=(150, None), constant=True)

    _results = ("result",)
    _inputs = ("index", "cells")
    _hint = "Drag on the first picture to paint."

    def __init__(self, domain: DomainLike | param.Parameter | None = None, **params: Any):
        super().__init__(
            domain=examples.pair("pentagon")[0] if domain is None else domain, **params
        )
        self._painting = Painting(self.domain, self.mu)
        self._undone: list[Painting] = []
        self._earlier: list[Painting] = []
        self._stroke_id: str | None = None  # the page's name for the stroke that is being made

    @property
    def map(self) -> BeltramiMap:
        """The map whose coefficient is the painting. It waits for the solver."""
        self._require_leaders()
        return self._painting.map

    @property
    def step(self) -> Step | None:
        """The step at `index`, or None while the painting is shown. It waits for the picture."""
        self.picture()
        return self._run.steps[self.index] if self._run and self.index is not None else None

    def paint(self, path: PointList) -> None:
        """Make one stroke, with the present `size`, `strength` and `eraser`.

        Parameters
        ----------
        path : list of complex or of (x, y)
            The points through which the brush goes. A single one paints a horizontal dab.
        """
        points = point_list(path, "point")
        if not len(points) or np.isinf(points).any():
            raise InputError("A stroke needs at least one point, and all must be finite.")
        strength = 0.0 if self.eraser else self.strength
        stroke = Stroke(points, self.size * self._painting.width, strength)
        self._commit(replace(self._painting, strokes=(*self._painting.strokes, stroke)))

    def undo(self) -> None:
        """Take back the last stroke, or the last choice of a field or a domain."""
        self._move(self._earlier, self._undone)

    def redo(self) -> None:
        """Make again the last change that was taken back."""
        self._move(self._undone, self._earlier)

    # The painting and its history

    def _commit(self, painting: Painting) -> None:
        self._earlier.append(self._painting)
        self._undone.clear()
        self._use(painting)

    def _move(self, source: list[Painting], target: list[Painting]) -> None:
        if source:
            target.append(self._painting)
            self._use(source.pop())

    def _use(self, painting: Painting) -> None:
        self._painting.forget()  # a long history must not keep its meshes
        self._painting, self._stroke_id = painting, None
        self._set(domain=painting.domain, mu=painting.base, index=None, playing=False)
        self._refresh()
        self._changed()

    @param.depends("domain", "mu", watch=True)
    def _assigned(self) -> None:
        now = self._painting
        if self.domain is not now.domain or self.mu is not now.base:
            self._commit(Painting(self.domain, self.mu, now.strokes if self.mu is now.base else ()))

    def _handlers(self) -> dict[str, Callable[[Any], Any]]:
        return super()._handlers() | {"paint": self._painted}

    def _painted(self, pieces: list[dict[str, Any]]) -> None:
        """Take pieces of strokes from a page. Each has an id, points, and may be the last."""
        self._notice = None
        for piece in pieces:
            self._dragging, points = not piece["end"], point_list(piece["path"], "point")
            if piece["end"] == "cancel":
                if piece["id"] == self._stroke_id:
                    self._use(self._earlier.pop())
                continue
            if piece["id"] == self._stroke_id:
                *others, last = self._painting.strokes
                longer = replace(last, path=np.append(last.path, points))
                self._use(replace(self._painting, strokes=(*others, longer)))
            elif len(points):
                self.paint(points)
            else:  # the end of a stroke that was undone on the way
                continue
            self._stroke_id = piece["id"]

    # Pictures

    def _job(self, quality: Quality = "exact") -> Job:
        """The job returns the map, the index asked for, the index reached, and the picture."""
        painting, index, cells = self._painting, self.index, self.cells

        def work(progress: Progress) -> Any:
            f = painting.map if quality == "exact" else preview_beltrami(painting.domain, painting)
            limit = max(STRONGEST, np.ceil(10 * f.k) / 10)
            if index is None:
                picture = solution_picture(f, cells, limit, quality)
                return f, index, index, replace(picture, caption=_painting_caption(f))
            run = painting.run
            i = run.compute_to(index, progress)
            picture = solution_picture(run.steps[i], cells, limit)
            return f, index, i, replace(picture, caption=run.summary(i))

        return work

    def _preview_job(self) -> Job | None:
        return self._job("preview") if self.index is None else None

    def _show(self, result: Any) -> None:
        f, asked, reached, picture = result
        super()._show(picture)
        if self._displayed[1]:
            with param.parameterized.edit_constant(self):
                self.result = f
        if self._displayed == self._requested and asked is not None and asked == self.index:
            self._set(index=reached, playing=self.playing and not self._at_end(reached))
        if self.playing:
            call_later(PAUSE, partial(self._play_next, self._displayed))

    def _view_recorder(self) -> Callable[[Progress], dict[str, Any]]:
        job = self._decorated(self._job())
        return lambda progress: {"at": 0, "pages": [recorded_page(job(progress)[-1])]}

    # The iteration

    @property
    def _run(self) -> IterationRun | None:
        """That of the present painting, if it has begun."""
        return vars(self._painting).get("run")

    def _at_end(self, index: int | None) -> bool:
        return bool(self._run and index is not None and self._run.ends_at(index))

    @param.depends("playing", watch=True)
    def _started(self) -> None:
        if self.playing:
            restart = self.index is None or self._at_end(self.index)
            self._set(index=0 if restart else self.index + 1)
            self._play(self._worker.pending)  # if nothing is pending, there was nowhere to go

    def _play_next(self, displayed: tuple[int, bool]) -> None:
        if self.playing and displayed == self._requested and self.index is not None:
            self._set(index=self.index + 1)

    # The page

    def _control_rows(self) -> dict[str, Sequence[Control]]:
        label = "Pause" if self.playing else "Even out"
        play = replace(self._play_button(), name="even out", label=label)
        if self.index is None:
            tools = [
                ui.choice(self, "eraser", "Tool", {"Brush": False, "Eraser": True}, "tabs"),
                ui.slider(self, "size", "Size", step=0.01),
                ui.slider(self, "strength", "Strength", step=0.05),
            ]
        else:
            known = len(self._run.steps) - self._run.finished if self._run else 0
            tools = [
                ui.slider(self, "index", "Step", max=max(1, self.index, known)),
                ui.button(
                    "Back to the painting", partial(self._set, index=None, playing=False), "back"
                ),
            ]
        history = [
            ui.button("Undo", self.undo, sign="↶", off=not self._earlier),
            ui.button("Redo", self.redo, sign="↷", off=not self._undone),
        ]
        fields = ui.menu("Field", [name.title() for name in FIELDS], self._choose_field)
        return {
            "bar": [play, *tools, *history, fields],
            "more": [ui.slider(self, "cells", "Cells")],
        }

    def _choose_field(self, label: str) -> None:
        self._commit(Painting(self.domain, label.lower()))

    def _view_state(self) -> dict[str, Any]:
        brush = {"radius": self.size * self._painting.width}
        return super()._view_state() | {"brush": brush, "help": HELP}


def _painting_caption(f: BeltramiMap) -> str:
    if not f.k:
        return "μ = 0, so the map is the identity. Paint some ellipses, or choose a field."
    error = "" if np.isnan(f.error) else f" Images are good to {f.error:.1g}."
    return (
        f"The map takes each ellipse to a circle. Its largest dilatation is K = {f.K:.3f}.{error}"
    )
