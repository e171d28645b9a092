"""The table of tmviz's own views. Importing this module registers them."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from ..core.domains.domain import Domain
from ..covers.differential import LiftedDifferential
from ..covers.gluing import GluedSpace
from ..covers.maps import CoverMap
from ..covers.space import CoveringSpace
from ..covers.tori.torus import Torus
from ..curves.curve import Curve
from ..curves.extremal import JenkinsStrebel
from ..maps.composition import Composition
from ..maps.iteration import Step
from ..maps.teichmuller import TeichmullerMap
from ..quasiconformal.result import BeltramiMap
from ..surfaces.maps import SurfaceMap
from ..surfaces.surface import Surface
from ..trajectories.quadratic_differential import QuadraticDifferential
from . import covers
from .braids import braid_picture
from .coefficient import solution_picture
from .curves import (
    curve_cylinder,
    cylinders_picture,
    density_picture,
    geodesics_picture,
    map_curves_picture,
)
from .flat_picture import chain_picture
from .globe import globe_picture, sphere_globe
from .maps import PATTERNS, map_picture
from .morph import morph_picture
from .mu import mu_picture
from .picture import Picture
from .registry import ViewFunction, register_view
from .shapes import shape_of
from .steps import StepView, bounds_picture, mu_limit, step_picture
from .surfaces import leaves_picture, surface_map_picture, surface_picture
from .trajectories import differential_picture, trajectory_picture


def domain_picture(domain: Domain | CoveringSpace, titles: Iterable[str] = ()) -> Picture:
    """Draw a domain with its numbered punctures, under the first of the titles."""
    return Picture([shape_of(domain).plot(str(next(iter(titles), ""))).with_source_map()])


def _one_step(
    step: Step, limit: float | None = None, in_model: bool = False, mesh: bool = False
) -> Picture:
    return StepView(step, mu_limit(step) if limit is None else limit, in_model, mesh).mu()


def _register(subject: Any, **views: ViewFunction) -> None:
    for name, function in views.items():
        register_view(subject, name, function)


def _patterns(function: ViewFunction, *more: str) -> dict[str, ViewFunction]:
    """Make a view for each pattern, by fixing the function's `pattern` argument."""
    return {name: partial(function, pattern=name) for name in (*PATTERNS, *more)}


_register(Domain, domain=domain_picture, globe=sphere_globe, hyperbolic=density_picture)
_register(Curve, geodesic=geodesics_picture, cylinder=curve_cylinder)
_register(list[Curve], geodesic=geodesics_picture)
_register(JenkinsStrebel, cylinders=cylinders_picture)
_register(
    QuadraticDifferential,
    trajectories=differential_picture,
    checkerboard=partial(differential_picture, foliation="checkerboard"),
    globe=globe_picture,
)
_register(
    TeichmullerMap,
    **_patterns(map_picture),
    mu=mu_picture,
    trajectories=trajectory_picture,
    chain=chain_picture,
    globe=globe_picture,
    morph=morph_picture,
    braid=braid_picture,
    curves=map_curves_picture,
)
_register(
    BeltramiMap,
    solution=solution_picture,
    **_patterns(map_picture),
    mu=mu_picture,
    morph=morph_picture,
)
_register(Torus, lattice=covers.lattice_picture, doughnut=covers.doughnut_picture)
_register(GluedSpace, domain=domain_picture, flow=covers.flow_picture)
_register(CoveringSpace, domain=domain_picture)
_register(LiftedDifferential, trajectories=covers.lifted_picture)
_register(
    CoverMap,
    **_patterns(covers.cover_map_picture),
    mu=mu_picture,
    trajectories=covers.cover_trajectory_picture,
    morph=covers.cover_morph_picture,
    doughnut=covers.doughnut_picture,
)
_register(Composition, **_patterns(map_picture), mu=mu_picture)
_register(Step, step=_one_step, **_patterns(map_picture), mu=mu_picture, solution=solution_picture)
_register(list[Step], iteration=step_picture, bounds=bounds_picture)
for _subject in (Surface, list[Surface]):  # those of a list are all seen from the same side
    _register(
        _subject,
        surface=partial(surface_picture, pattern="plain"),
        **_patterns(surface_picture, "values"),
    )
_register(
    SurfaceMap,
    **_patterns(surface_map_picture, "values"),
    surface=partial(surface_map_picture, pattern="plain"),
    trajectories=leaves_picture,
)
