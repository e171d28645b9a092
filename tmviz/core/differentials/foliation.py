"""Trajectories of a differential as polylines in its domain, and the polygon's flat picture."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import shapely

from ..domains.charts import Model
from ..domains.outline import Outline
from ..numerics.anchored import AT_ANCHOR, Points, ragged, spacing
from ..numerics.arrays import Array, frozen
from ..numerics.immutable import cached
from ..numerics.primitive import primitive
from .natural import along_tree, area
from .rational import Factored
from .strips import Strips
from .tracing import Leaf, Tracer, joined

# Where leaves wind on for ever, they are cut at these lengths each way, in units of √area.
ALONE = 4  # a single leaf
AMONG_OTHERS = 1.5  # shorter, lest they fill the picture
CROWDED = 0.65  # leaves this many gaps apart or less crowd each other


class Rectangle(NamedTuple):
    """A horizontal strip of a polygon: its `outline` there, and its image under ζ = ∫ √φ dz.

    `corner` is the image's lower left corner. Images do not overlap; neighbours touch if they can.
    """

    corner: complex
    width: float
    height: float
    outline: Array


def graph_of(critical: list[Leaf]) -> list[Points]:
    """Critical leaves from their very start. One that joins two zeros or poles came from both."""
    once = [x.path for x in critical if x.points.anchor[0] <= x.last.anchor[0] or not x.singular]
    origin = np.array([AT_ANCHOR + 0j])
    return [joined([Points(path.anchor[:1], origin), path]) for path in once]


class Foliation:
    """The horizontal trajectories of φ.

    With a boundary and no landmarks, every leaf ends. Otherwise most wind on for ever, and are
    cut off at a few times the surface's size.
    """

    def __init__(self, model: Model, phi: Factored):
        self.model, self.tracer = model, Tracer(model, phi)
        self.endless = model.real < len(model.D)
        self.size = np.sqrt(area(phi, model)) if self.endless else np.inf

    @cached
    def strips(self) -> Strips:
        return Strips(self.tracer)

    def through(self, points: Points, length: float) -> list[Points]:
        """The leaves through anchored points, in both directions."""
        tracer, n = self.tracer, len(points.log)
        heading = np.exp(-1j * tracer.root.log_form(points).imag)
        halves = tracer.trace(joined([points, points]), np.append(heading, -heading), length)
        backwards = [leaf.path.take(slice(None, 0, -1)) for leaf in halves[n:]]
        return [joined([back, leaf.path]) for back, leaf in zip(backwards, halves)]

    def _enter(self, points: Points) -> Points:
        """From the chart; a point on a zero or pole goes just beside it."""
        a, L = self.model.enter(points, self.tracer.D)
        L.real = np.maximum(L.real, self.tracer.root.log_reach[a] - 60)  # ζ moves by 1e-13 at most
        return self.tracer.tidy(Points(a, L))

    def leaf(self, point: Points) -> Array:
        return self.tracer.draw(self.through(self._enter(point), ALONE * self.size))[0]

    def critical_graph(self) -> list[Array]:
        tracer = self.tracer
        leaves = tracer.critical(AMONG_OTHERS * self.size) if self.endless else tracer.separatrices
        return tracer.draw(graph_of(leaves))

    def leaves(self, count: int) -> list[Array]:
        if not self.endless:
            return self.tracer.draw([leaf.path for leaf in self.strips.leaves(count)])
        return self.tracer.draw(self._spread(count))

    def _seeds(self, count: int) -> Points:
        """Points spread by the area |φ|: drawn from a polar grid about each anchor."""
        D = self.tracer.D
        # Its cells are square and miss the axis. Even at a pole, area only goes as the radius, so
        # little lies within the first ring.
        inner, step = np.log(spacing(D) / 200), 0.2
        anchor, level = ragged(np.ceil((np.log(3 * np.abs(D).max()) - inner) / step).astype(int))
        logs = (inner[anchor] + step * level)[:, None] + 1j * np.pi * (np.arange(31) + 0.3) / 15.5
        grid = Points(anchor.repeat(31), logs.ravel())
        grid = grid.take(grid.rebase(D).anchor == grid.anchor)
        if self.model.real:
            grid = grid.take(grid.offsets(D)[:, 0].imag > 0)
        mass = np.cumsum(np.exp(2 * self.tracer.root.log_form(grid).real))
        golden = (0.5 + np.arange(count) * (np.sqrt(5) - 1) / 2) % 1  # even, however soon it stops
        return self.tracer.tidy(grid.take(np.searchsorted(mass, golden * mass[-1])))

    def _spread(self, count: int) -> list[Points]:
        """Trace more leaves than needed, and keep the stretches that stay clear of earlier ones."""
        paths = self.through(self._seeds(2 * count + 10), AMONG_OTHERS * self.size)
        gap, kept, stop = self.size / count, [], 0
        # In an anchor's cell, a leaf is known by its sector and its height over the anchor in ζ.
        points = joined(paths)
        ratio, log_form, _ = primitive(self.tracer.root, points)
        angle = log_form.imag + np.angle(ratio)
        sector = np.floor(angle / np.pi) % (self.tracer.order[points.anchor] + 2)
        height = np.exp(log_form.real) * np.abs(ratio * np.sin(angle))
        taken: dict[tuple[int, float], list[float]] = defaultdict(list)
        for path in paths:
            start, stop = stop, stop + len(path.log)
            entries = start + np.flatnonzero(np.diff(path.anchor, prepend=-1))
            for i, j in zip(entries, [*entries[1:], stop]):  # each passage through a cell
                others = taken[points.anchor[i], sector[i]]
                # A height within 1e-3 gaps is this very leaf, come back into the cell.
                if any(1e-3 * gap < abs(y - height[i]) < CROWDED * gap for y in others):
                    kept.append(points.take(slice(start, i + 1)))
                    start = j
                else:
                    others.append(height[i])
            kept.append(points.take(slice(start, stop)))
        return [stretch for stretch in kept if len(stretch.log) > 1]

    def natural(self, points: Points) -> Array:
        anchored = self._enter(points)
        if self.endless:
            return along_tree(self.tracer.phi, anchored)
        return self.strips.natural(anchored)

    def rectangles(self, outline: Outline) -> list[Rectangle]:
        """Each strip, outlined by the face of the critical graph that holds most of its middle."""
        strips, faces, result = self.strips, self._faces(outline), []
        for k, z in enumerate(self.tracer.draw(strips.middles)):
            face = faces[shapely.contains_xy(faces[:, None], z.real, z.imag).sum(axis=1).argmax()]
            edge = frozen(shapely.get_coordinates(face.exterior) @ [1, 1j])
            sides = float(strips.width[k]), float(strips.height[k])
            result.append(Rectangle(complex(strips.corner[k]), *sides, edge))
        return result

    def _faces(self, outline: Outline) -> Array:
        """The pieces into which the critical graph cuts the polygon."""
        ring = outline.opened(100 * outline.diameter)[0] + outline.centre  # closed out of sight
        lines = [np.append(ring, ring[0])]
        for line in self.critical_graph():
            line = line[np.isfinite(line)]
            # Overshoot both ends by far more than the chart's error, so that the lines cross.
            outwards = np.sign(line[[0, -1]] - line[[1, -2]])
            before, after = line[[0, -1]] + 1e-7 * outline.diameter * outwards
            lines.append(np.r_[before, line, after])
        noded = shapely.union_all([shapely.linestrings(z.real, z.imag) for z in lines])
        return shapely.get_parts(shapely.polygonize(shapely.get_parts(noded)))
