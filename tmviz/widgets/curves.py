"""The Explorer's Curves tab: curves that the user draws or picks, and their images."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import param

from ..core.numerics.arrays import point_list
from ..curves.curve import Curve
from ..curves.extremal import Family
from ..curves.kerckhoff import Stage, rising_ratios
from ..errors import InputError
from ..plots.curves import image_picture, ratio_chart, with_chart
from ..plots.picture import Picture
from ..plots.projection import Projection
from ..plots.sampling import Quality
from . import controls as ui
from .controls import Control, StatusLine
from .draft_curves import DraftCurves, Source, read_stroke
from .edit_history import EditHistory
from .messages import progress_line
from .view import Job
from .views import MapView
from .worker import call_later

PAUSE = 1.2  # seconds for which each step of the climb to K is shown
IN_BAR = 8  # with more punctures, their buttons are under ⋯
TWIST = "Twist the target once about the curve, counterclockwise"
CLIMB = "Find curves whose ratios come ever nearer to K"
HELP = {
    "Curves": [
        "Draw a loop around some punctures, or an arc from one side to another, in either shape. "
        "Or press the numbers of the punctures that it should cut off.",
        "The curve tightens to the middle leaf of its cylinder, which is shaded. Its extremal "
        "length is the cylinder's circumference over its height. The map changes that by a factor "
        "between 1/K and K. Climb to K shows curves that come ever nearer to that bound.",
    ]
}


class CurvesView(MapView):
    """Disjoint, weighted curves on the source of an Explorer, and their images on its target."""

    metric = param.Selector(
        objects={"Extremal": "flat", "Hyperbolic": "hyperbolic"}, doc="Which length to measure."
    )
    keep = param.Boolean(False, doc="Whether a new curve joins those that it does not cross.")
    step = param.Integer(1, bounds=(1, None), doc="Of the climb to K.")

    _inputs = ("map", "metric")
    _saved_inputs = ("metric",)
    _hint = "Drag elsewhere to draw a curve."

    def __init__(self, history: EditHistory, twist_target: Callable[[Family, int], None]):
        super().__init__()
        self._history, self._twist_target = history, twist_target
        self._solved_for = self._present  # the source of `map`, which may lag behind the edits
        self._curves = DraftCurves(self._present, {})
        self._picked: set[int] = set()
        self._climber = self._new_worker()
        self._stages: list[Stage] = []
        self._climbing = False  # whether the steps follow each other by themselves

    @property
    def _present(self) -> Source:
        return Source(self._history.valid[0], self._history.epoch)

    @property
    def family(self) -> Family:
        """The curves on the present source, with their weights."""
        return self._curves.on(self._present)

    def use(self, family: Family, picked: Sequence[int] = ()) -> None:
        """Replace the curves by these, which lie on the present source."""
        self._end_climb()
        self._picked = set(picked)
        self._put(family)

    def keep_images(self) -> None:
        """Give the target the images of the curves, for when it becomes the source."""
        images = {self.map.push(curve): weight for curve, weight in self.family.items()}
        self._curves.note(Source(self._history.valid[1], self._history.epoch + 1), images)

    def solved(self, source: Source) -> None:
        """Note that the next `map` starts from this draft."""
        self._picked = self._picked if source.epoch == self._solved_for.epoch else set()
        self._solved_for = source

    def _put(self, family: Family) -> None:
        self._curves = DraftCurves(self._present, family, self._curves)
        self._refresh()
        self._changed()

    # What the user does

    def _handlers(self) -> dict[str, Callable[[Any], Any]]:
        return super()._handlers() | {"curve": self._drawn}

    def _drawn(self, stroke: dict[str, Any]) -> None:
        f, z = self.map, point_list(stroke["path"], "point")
        curve = read_stroke(f.target, z).preimage(f) if stroke["side"] else read_stroke(f.source, z)
        self.use(self._with(curve))

    def _with(self, curve: Curve) -> Family:
        others = self.family.items() if self.keep else ()
        return {c: w for c, w in others if not c.intersections(curve)} | {curve: 1.0}

    def _pick(self, number: int, pressed: bool) -> None:
        draft = self._present.draft
        known = self._picked & set(range(len(draft.domain.punctures)))
        picked = sorted(known | {number} if pressed else known - {number})
        try:
            self.use(self._with(Curve.around(draft.domain, picked)), picked)
        except InputError:
            self.use(self.family if self.keep else {}, picked)
            if len(picked) > 1:  # fewer are just the start of a choice
                raise

    def _twist(self, n: int) -> None:
        self._twist_target(self.family, n)

    # The climb to K

    def _climb(self) -> None:
        f = self.map
        self._climber.submit(lambda _: rising_ratios(f), self._start_climb)

    def _start_climb(self, stages: list[Stage]) -> None:
        self._stages, self._picked, self._climbing = stages, set(), True
        self._set(step=1)
        self._stepped()

    @param.depends("step", watch=True)
    def _stepped(self) -> None:
        if self._stages and self._solved_for == self._present:
            self._put(self._stages[min(self.step, len(self._stages)) - 1].family)

    def _choose_step(self, step: int) -> None:
        self._climbing = False
        self._set(step=step)

    def _next_step(self, displayed: tuple[int, bool]) -> None:
        if self._climbing and displayed == self._requested and self.step < len(self._stages):
            self._set(step=self.step + 1)

    @param.depends("map", watch=True)
    def _end_climb(self) -> None:
        self._stages, self._climbing = [], False
        self._climber.cancel()

    # Pictures

    def _job(self, quality: Quality = "exact") -> Job:
        f, curves, source, metric = self.map, self._curves, self._solved_for, self.metric
        chart = ratio_chart(self._stages, f.K, self.step - 1) if self._stages else None

        def work(_: Any) -> Picture:
            if not (family := curves.on(source)):
                return _empty_picture(f)
            picture = image_picture(f, family, metric, quality)
            return with_chart(picture, chart) if chart else picture

        return work

    def _preview_job(self) -> Job:
        return self._job("preview")

    def _show(self, picture: Any) -> None:
        super()._show(picture)
        if self._climbing:
            call_later(PAUSE, partial(self._next_step, self._displayed))

    # The page

    def _control_rows(self) -> dict[str, Sequence[Control]]:
        draft, none = self._present.draft, not self._curves.exist(self._present)
        bar = [ui.choice(self, "metric", "Length", kind="tabs")]
        more = [
            ui.toggle(self, "keep", "Keep the others"),
            ui.button("Clear", partial(self.use, {}), "clear curves", off=none),
        ]
        if draft.has_paths:
            bar.append(ui.button("Twist", partial(self._twist, 1), tip=TWIST, off=none))
            more.append(ui.button("Twist back", partial(self._twist, -1), off=none))
        bar.append(ui.button("Climb to K", self._climb, "climb", tip=CLIMB, off=self._empty))
        if len(self._stages) > 1:
            steps = {"value": self.step, "min": 1, "max": len(self._stages), "step": 1}
            bar.append(Control("slider", "step", "Step", self._choose_step, steps))
        picks = list(map(self._pick_button, range(len(draft.marked) + len(draft.landmarks))))
        if len(picks) > IN_BAR:
            return {"bar": bar, "more": more + picks}
        return {"bar": picks + bar, "more": more}

    def _pick_button(self, i: int) -> Control:
        pressed = {"value": i in self._picked}
        return Control("toggle", f"pick {i}", str(i), partial(self._pick, i), pressed)

    def _view_state(self) -> dict[str, Any]:
        return super()._view_state() | {"brush": {"radius": 0, "whole": True}, "help": HELP}

    def _own_status(self) -> StatusLine:
        climbing = progress_line(self._climber, "Finding curves", self._climber.pending)
        return climbing or super()._own_status()


def _empty_picture(f: Any) -> Picture:
    P, Q = Projection.of(f.source), Projection.of(f.target).through(f)
    has_sides = f.source.has_boundary and f.source.mark_count
    what = "an arc from side to side" if has_sides else "a loop around some punctures"
    caption = f"Draw {what}, or press the numbers of the points to cut off."
    return Picture([P.plot("Source"), Q.plot("Target")], caption)
