"""One subclass of `Draft` for each kind of domain. It says how that kind is edited and drawn.

A domain gets the first class in `DRAFTS` that edits its class or a base of it. The page is not told
how to treat each kind; it is sent a constraint, as in `Draft.page_data`. A kind from outside the
package can be edited only if it is a `MappedDomain`, or a subclass of a built-in kind.

- polygon: free vertices, or marks that slide along a fixed outline.
- disk, half_plane: marks on the unit circle, and on the real axis.
- sphere: punctures, with the paths along which they have moved.
- mapped: any `MappedDomain`.
- covering: the base of rings, which has annuli too; and of glued: tori and translation surfaces.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.domains.polygon import as_domain
from ...core.domains.space import Space
from ...core.homotopy.braids import braid_paths
from ...core.homotopy.motion import pose, synchronized_paths
from ...core.numerics.arrays import PointList
from ...errors import InputError
from ...files.saved.spaces import kind_named
from ...maps.space_map import as_space
from ..draft import Draft
from .disk import DiskDraft
from .glued import TorusDraft, TranslationDraft
from .half_plane import HalfPlaneDraft
from .mapped import MappedDraft
from .polygon import PolygonDraft
from .rings import AnnulusDraft, RingDraft
from .sphere import SphereDraft

DRAFTS: list[type[Draft]] = [PolygonDraft, DiskDraft, HalfPlaneDraft, SphereDraft, MappedDraft]
DRAFTS += [AnnulusDraft, RingDraft, TorusDraft, TranslationDraft]


def _draft_class(kind: type[Space]) -> type[Draft]:
    for draft_class in DRAFTS:
        if issubclass(kind, draft_class.domain_class):
            return draft_class
    raise InputError(f"A {kind.__name__} cannot be edited. Give a domain in the plane.")


def draft_of(domain: Any) -> Draft:
    """The domain as a draft that is ready to be edited."""
    return _draft_class(type(domain)).of(domain)


def draft_from_data(data: dict[str, Any], valid: bool = True) -> Draft:
    """The inverse of `Draft.to_data`. If it must be `valid`, and is not, this raises InputError."""
    draft = _draft_class(kind_named(data["kind"])).from_data(data)
    if valid and draft.error:
        raise draft.error
    return draft


def drafts_for(
    source: Any,
    target: Any,
    paths: Sequence[PointList] | None = None,
    braid: Sequence[int] | None = None,
    matrix: Any = None,
) -> tuple[Draft, Draft]:
    """Drafts of both domains. On spheres, the target's trail carries the homotopy class."""
    if matrix is not None:
        a, b = drafts_for(source, target, paths, braid)
        return a, b.in_class(a, matrix)
    if not (as_space(source).in_plane and as_space(target).in_plane):
        if paths is not None or braid is not None:
            raise InputError("paths= and braid= are for spheres. On tori, give matrix=.")
        return draft_of(as_space(source)), draft_of(as_space(target))
    P, Q = as_domain(source), as_domain(target)
    if P.specimen and Q.specimen:  # drafts do not keep their numbers
        P.specimen.check_partner(Q.specimen)
    if paths is not None or braid is not None:
        P, Q, _ = pose(P, Q, paths, braid, None)
    a, b = draft_of(P), draft_of(Q)
    if not (a.has_paths and b.has_paths and np.array_equal(np.isinf(a.points), np.isinf(b.points))):
        return a, b
    z, w = a.frames, b.frames
    if braid is not None:
        z = np.array(braid_paths(z[0], braid)).T
    elif paths is not None:
        z = np.vstack([z, synchronized_paths(paths, z[0], w[0], np.arange(z.size))[1:-1]])
    return a, SphereDraft.of(Q).after_motions(z, w).with_domain(Q)
