"""One run of the iteration, computed and drawn only as far as somebody has looked."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

import tmviz

from ..core.domains.domain import Domain
from ..core.numerics.arrays import Array, xy
from ..core.numerics.immutable import cached
from ..errors import ConvergenceError
from ..maps.iteration import USUAL_MISS, Step, iterate
from ..maps.paper_method import WARN_K
from ..maps.space_map import flat_map
from ..maps.teichmuller import TeichmullerMap
from ..plots.picture import Picture
from ..plots.shapes import shape_of
from ..plots.steps import STAGES, stages_of, step_picture
from .worker import Progress

STARTS = ("plain", "swirled", "extremal")
ON_QUOTIENT = "The iteration runs on the quotient, which has the same k."
DEFAULT_TOL = 0.01  # a run ends when its bounds are this close: a few pixels on the chart


class IterationRun:
    """The steps of one problem and their pictures, each computed when it is first asked for.

    Work that `progress` stops is kept, and goes on at the next request. A *place* in the run is a
    step's index with the name of a stage.
    """

    def __init__(self, P: Domain, Q: Domain, homotopy: dict[str, Any], start: Any, **options: Any):
        self._problem, self._homotopy, self._start, self._options = (P, Q), homotopy, start, options
        self.steps: list[Step] = []
        self._error: Exception | None = None
        self._progress: Progress = lambda _: None  # that of the latest request
        self._lock = threading.Lock()  # an export may ask for steps too
        self.picture = lru_cache(maxsize=24)(self._picture)

    @property
    def _tol(self) -> float | None:
        """With μ as the state, the run ends by itself once |μ| is uniform."""
        return self._options["tol"] or (None if self._options["state"] == "mu" else DEFAULT_TOL)

    @cached
    def _iterator(self) -> Iterator[Step]:
        P, Q = self._problem
        options = {**self._options, "progress": lambda done: self._progress(done)}
        options["tol"] = self._tol
        if self._start == "plain":
            return iterate(P, Q, **self._homotopy, **options)
        if callable(self._start):
            return iterate(P, Q, start=self._start, **options)
        f = flat_map(self._extremal)
        h = swirl(f.source) if self._start == "swirled" else lambda z: z
        return iterate(f.source, f.target, start=lambda z: f(h(z)), **options)

    @cached
    def _extremal(self) -> TeichmullerMap:
        start = {"start": self._start} if callable(self._start) else self._homotopy
        return tmviz.teichmuller_map(*self._problem, **start, progress=self._progress)

    @cached
    def _k_star(self) -> float | None:
        """k of the extremal map, or None if the period method fails."""
        try:
            return float(self._extremal.k)
        except ConvergenceError:  # the bounds stand without it
            return None

    @property
    def finished(self) -> bool:
        return bool(self.steps and self.steps[-1].stop)

    def compute_to(self, index: int, progress: Progress) -> int:
        """Compute up to this step. Return its index, or the last one's if the run ends first."""
        with self._lock:
            self._progress = progress
            while len(self.steps) <= index and not self.finished:
                self._step()
        return min(index, len(self.steps) - 1)

    def _step(self) -> None:
        try:
            self.steps.append(next(self._iterator))
        except StopIteration:  # an iterator that has raised yields no more; repeat its error
            assert self._error
            raise self._error from None
        except Exception as error:
            self._error = error
            raise

    def stages(self, index: int) -> tuple[str, ...]:
        return stages_of(self.steps[index]) if 0 <= index < len(self.steps) else STAGES

    def ends_at(self, index: int) -> bool:
        return self.finished and index >= len(self.steps) - 1

    def moved(self, index: int, stage: str, by: int, by_stage: bool) -> tuple[int, str]:
        """The next place (`by` is 1) or the previous one (-1). At either end, the same place."""
        stages = self.stages(index)
        at = (stages.index(stage) if stage in stages else 0) + by
        if by_stage and 0 <= at < len(stages):
            return index, stages[at]
        if index + by < 0 or (by > 0 and self.ends_at(index)):
            return index, stage
        return index + by, self.stages(index + by)[0 if by > 0 else -1] if by_stage else stage

    def _picture(self, index: int, stage: str, in_model: bool, mesh: bool) -> Picture:
        picture = step_picture(self.steps, index, stage, in_model, mesh, self._k_star)
        caption = picture.caption.removesuffix(self.steps[index].stop or "")
        caption += (self._remark(index) if stage == "mu" else "") + self._ending(index)
        if not self._problem[0].in_plane:  # neither its handles nor its overlays belong here
            plots = [replace(plot, from_source=None) for plot in picture.plots]
            picture, caption = Picture(plots, sides=()), f"{ON_QUOTIENT} {caption}"
        return replace(picture, caption=" ".join(caption.split()))

    def _remark(self, index: int) -> str:
        """A sentence for the caption, if the run has stalled or K is too large for the mesh."""
        if index and self.steps[index - 1].method == "direct":
            return " Past the stall, the steps are no longer the paper's."
        if self.steps[index].method == "direct":
            return " Here the mesh stalls the paper's step. Next goes on by another method."
        if self._k_star and self._k_star > (WARN_K - 1) / (WARN_K + 1):
            return f" K is above {WARN_K}, beyond the mesh: the bounds will stay far apart."
        return ""

    def _ending(self, index: int) -> str:
        """Why the run ends at this step, if it does. A Step's own `stop` is for programmers."""
        step, tol = self.steps[index], self._tol
        if not step.stop:
            return ""
        if tol and step.k - step.k_lower <= tol:
            what = "k and the lower bound" if step.state == "mu" else "The bounds"
            return f" {what} are within {tol:g}, and the run ends."
        doubt = " The miss is large, so k is less sure than usual." * (step.miss > USUAL_MISS)
        return f" {step.stop.partition('. ')[0].rstrip('.')}, and the run ends.{doubt}"

    def summary(self, index: int) -> str:
        """A caption for a step, with no word of its stages."""
        step, k_star = self.steps[index], self._k_star
        goal = "" if k_star is None else f" The extremal map has k* = {k_star:.4f}."
        now = f"Step {index}: |μ| runs from {np.abs(step.mu).min():.4f} to k = {step.k:.4f}."
        return now + goal + self._ending(index)


def free_disk(domain: Domain) -> tuple[complex, float]:
    """The centre and the radius of a large disk in the domain that is free of punctures."""
    shape = shape_of(domain)
    z = domain.punctures[np.isfinite(domain.punctures)]
    free = shape.region - shapely.MultiPoint(xy(z)).buffer(0.03 * shape.box.size)
    if not shape.bounded:  # stay near the punctures, where the mesh is fine
        free &= shapely.MultiPoint(xy(z)).convex_hull.buffer(0.25 * shape.box.size)
    radius_line = shapely.maximum_inscribed_circle(free)
    centre, on_circle = shapely.get_coordinates(radius_line) @ np.array([1, 1j])
    return centre, abs(on_circle - centre)


def swirl(domain: Domain) -> Callable[[Array], Array]:
    """A self-map of the domain that twists its `free_disk`, and fixes the rest.

    It is homotopic to the identity, so composing with it spoils a map but keeps its class.
    """
    centre, radius = free_disk(domain)

    def h(z: Array) -> Array:
        inside = np.abs(z - centre) < radius
        d = np.where(inside, z, centre) - centre
        turn = 0.8 * (1 - np.abs(d / radius) ** 2) ** 2
        return np.where(inside, centre + d * np.exp(1j * turn), z)

    return h
