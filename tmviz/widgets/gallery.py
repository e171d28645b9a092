"""The Explorer's examples: each with a thumbnail, and a sentence on what to notice."""

from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from .. import examples
from ..core.domains.polygon import Polygon
from ..covers.rings.ring import Annulus, Ring
from ..covers.tori.torus import Torus
from ..covers.translation.surface import TranslationSurface
from .draft import Draft
from .draft_plot import handles
from .kinds import draft_of, drafts_for
from .kinds.polygon import PolygonDraft


class Example(NamedTuple):
    drafts: tuple[Draft, Draft]
    note: str


def _pair(name: str, *landmarks: complex) -> tuple[Draft, Draft]:
    P, Q = drafts_for(*examples.pair(name))
    return (P.with_landmark(landmarks[0]), Q.with_landmark(landmarks[1])) if landmarks else (P, Q)


def _pulled(name: str, vertices: list[int], shift: complex) -> tuple[Draft, Draft]:
    """An example shape, and a copy of it with these vertices shifted."""
    P = draft_of(examples.shape(name))
    points = P.points.copy()
    points[vertices] += shift
    return P, replace(P, points=points)


def _twisted(*braid: int) -> tuple[Draft, Draft]:
    S = examples.shape("three in a row")
    return drafts_for(S, S, braid=braid)


def _covering_spaces() -> dict[str, Any]:
    square = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
    slit = Ring(square.real * 1.5 + 1j * square.imag, [-0.7, 0.7])
    octagon, table = examples.shape("regular octagon"), examples.shape("L-shaped table")
    marked = Torus(1j, [0.25 + 0.25j, 0.75 + 0.75j]), Torus(1j, [0.25 + 0.25j, 0.75 + 0.45j])
    return {
        "Annuli": (
            drafts_for(Annulus(1, 2), Annulus(1, 4)),
            "Grötzsch's map stretches each radius. K is the ratio of the moduli.",
        ),
        "Rings": (
            drafts_for(Ring(square, square / 2), slit),
            "No vertex has a partner: both boundaries slide. Double-click to mark a point.",
        ),
        "Tori": (
            drafts_for(Torus(1j), Torus(0.5 + 1.2j)),
            "The best map is affine. Drag τ, and look at it in Space.",
        ),
        "Marked tori": (drafts_for(*marked), "With a second marked point, the best map must bend."),
        "Anosov map": (
            drafts_for(Torus(1j), Torus(1j), matrix=[[2, 1], [1, 1]]),
            "The same torus, in another class. ⋯ has buttons for more twists.",
        ),
        "Octagons": (
            drafts_for(
                octagon, TranslationSurface(octagon.vertices * np.tile([1.3, 1, 0.7, 1], 2))
            ),
            "Glued sides make genus two. In Trajectories, φ has four zeros.",
        ),
        "Octagon to table": (
            drafts_for(octagon, table),
            "The target is an L of three squares, cut and glued anew. Geodesic shows the way.",
        ),
    }


@cache
def gallery() -> dict[str, Example]:
    """The examples, by name."""
    square = examples.shape("square")
    centred = [draft_of(Polygon(square, landmarks=[z])) for z in (0.5 + 0.5j, 0.75 + 0.5j)]
    hollow = drafts_for(examples.shape("L with four marks"), examples.shape("rectangle"))
    entries: dict[str, Any] = {
        "Rectangles": (_pair("rectangles"), "Nothing beats the plain stretch, so K = 2."),
        "Trapezoid": (_pair("trapezoid"), "Drag one vertex: a whole curve of places has K = 1."),
        "Pentagons": (
            _pair("pentagon"),
            "In μ, all ellipses have one shape. Only their tilt varies.",
        ),
        "Hexagons": (
            _pair("hexagon"),
            "In Trajectories, drag the target's 1 to the left: two zeros meet, and go inside.",
        ),
        "L": (_pair("L"), "Both have only right angles, and yet the best map must bend."),
        "Stretched L": (_pair("stretched L"), "Here the affine stretch is the best map: K = 2."),
        "L to rectangle": (hollow, "Hollow vertices shape the L, and have no partner."),
        "Star": (
            _pulled("star", [4], 0.3 + 0.5j),
            "One tip is pulled, and |μ| is the same in all five.",
        ),
        "Cross": (
            _pulled("cross", [1, 2], 1),
            "In Trajectories, the leaves crowd into the arm that grows.",
        ),
        "Triangles": (
            _pair("triangles", 0, 1.3 + 0.45j),
            "Any two triangles have K = 1, until a point inside must meet its partner.",
        ),
        "Sliding a landmark": (centred, "Leaves turn back around a landmark: it is a pole of φ."),
        "Disks": (_pair("disks"), "Slide a mark on the circle: K compares two cross-ratios."),
        "Two landmarks": (
            _pair("two landmarks"),
            "With no marks the boundary slides freely. K compares the rings around the landmarks.",
        ),
        "Countries": (
            [PolygonDraft.of(P).sliding(True) for P in examples.pair("Italy to France")],
            "Slide a mark along the coast. Drop two outlines of your own on the page.",
        ),
        "Spheres": (_pair("sphere"), "Drag a puncture around another: K remembers the way."),
        "No twist": (_twisted(), "Under ⋯, press σ1 and then σ2⁻¹: K goes from 1 to 6.854."),
        "Full twist": (_twisted(1, 1), "Each puncture is back in its place, and yet K is not 1."),
        "Braid": (_twisted(1, -2), "Two half twists, opposite ways. ⋯ has buttons for more."),
        **_covering_spaces(),
    }
    return {name: Example(tuple(drafts), note) for name, (drafts, note) in entries.items()}


@cache
def cards() -> list[dict[str, Any]]:
    """The examples as JSON data, from which the page draws their thumbnails."""
    return [
        {"name": name, "words": note, "shapes": list(map(handles, drafts))}
        for name, (drafts, note) in gallery().items()
    ]
