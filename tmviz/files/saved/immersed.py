"""A polygon that overlaps itself, as on a geodesic, is saved with its Schwarz-Christoffel map."""

from typing import Any

import numpy as np

from ...core.domains.checks import MAX_VERTICES, marked_indices
from ...core.domains.polygon import Polygon
from ...core.domains.schwarz_christoffel import MISFIT
from ...core.numerics.anchored import Points, log
from ...core.numerics.arrays import point_data, point_list


def immersed_data(P: Polygon) -> dict[str, Any]:
    """The polygon's data, with the gaps between its prevertices and its landmarks' preimages."""
    chart, inner = P.base_chart, P.landmark_preimages
    offsets = inner.offsets(chart.D) if inner else np.zeros((0, len(chart.D)), complex)
    anchor = np.abs(offsets).argmin(axis=1)
    preimages = zip(chart.order[anchor], np.exp(log(offsets[np.arange(len(anchor)), anchor])))
    return P.to_data() | {
        "kind": "immersed polygon",
        "angles": P.angles.tolist(),
        "clockwise": P.clockwise,
        "gaps": np.diagonal(chart.D, -1).tolist(),
        "preimages": [{"from": int(a), "offset": point_data(s)} for a, s in preimages],
    }


def immersed_from_data(data: dict[str, Any]) -> Polygon:
    """Read a saved polygon that may overlap itself. Raise ValueError if its parts disagree."""
    vertices, clockwise = point_list(data["vertices"]), data["clockwise"]
    angles, gaps, n = np.array(data["angles"], float), np.array(data["gaps"], float), len(vertices)
    if not (
        n <= 8 * MAX_VERTICES
        and (angles.shape, gaps.shape, type(clockwise)) == ((n,), (n - 2,), bool)
        and np.isfinite(np.log(gaps)).all()
        and abs(angles.sum() - (n - 2) * np.pi) < 1e-9
    ):
        raise ValueError("a polygon's vertices, angles and gaps do not fit together")
    marked = marked_indices(data.get("marked", range(n)), np.ones(n, bool))
    given = data["preimages"]
    anchor = np.array([p["from"] for p in given], int)
    preimages = Points(anchor, log(point_list([p["offset"] for p in given])))
    landmarks = point_list(data.get("landmarks", ()))
    P = Polygon.from_prevertices(vertices, angles, clockwise, marked, gaps, preimages, landmarks)
    slack = (P.base_chart.error + MISFIT + P.geometry.resolution) * P.geometry.diameter
    inner = P.landmark_preimages
    images = P.base_chart.push(inner) if inner and len(anchor) else landmarks[:0]
    if images.shape != landmarks.shape or not (np.abs(images - landmarks) < slack).all():
        raise ValueError("a polygon's landmarks and their preimages do not fit together")
    return P
