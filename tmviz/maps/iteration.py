"""`iterate`, which runs the paper's algorithm, and the `Step` that it yields for each map."""

from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from ..core.domains.polygon import DomainLike
from ..core.domains.space import Space
from ..core.homotopy.motion import Motion
from ..core.homotopy.user_map import Map
from ..core.meshes.piecewise import PLMap, piecewiseinv
from ..core.meshes.triang import MESH_SIZE
from ..core.numerics.anchored import Points
from ..core.numerics.arrays import Array, PointList
from ..core.numerics.immutable import cached
from ..core.numerics.threads import one_thread
from ..core.paper.moves import PaperRule
from ..core.paper.step import StepData
from ..errors import InputError, bounded
from ..evaluation import on_domain
from ..trajectories.quadratic_differential import QuadraticDifferential
from .domain_map import DomainMap
from .marking import track_through
from .mesh_points import locate_anchored, map_anchored
from .paper_method import Settings, run_iteration
from .space_map import SpaceMap, as_space
from .step_solution import StepSolution

USUAL_MISS = 0.01  # a run that ends with a larger miss says so
# Below this k, `stop` does not check the miss. That saves a solve, and the miss is rarely large.
SMALL_K = 0.25
MISSED = (
    " The punctures may be missed by {:.2g}, so k is less sure than usual. "
    "teichmuller_map has no such miss."
)


@dataclass(frozen=True, eq=False, repr=False)
class Step(StepData, DomainMap):
    """One map of the paper's iteration, with its bounds on k*. Get one from `iterate`.

    It is a homeomorphism from `source` to `target`: call `step(z)` and `step.inverse(w)`. It also
    holds the stages that lead to the next map. With `state="mu"`, that homeomorphism agrees with
    the solution for `mu` at the mesh's vertices, but for the `miss`.

    Attributes
    ----------
    index : int
        The step's number. The starting map has 0.
    source, target : Domain
        The two domains.
    k, K : float
        max |μ|, and the dilatation (1 + k) / (1 - k). With `state="map"`, k is an upper bound on
        k*. With `state="mu"`, it is an estimate.
    k_lower : float
        The Reich-Strebel lower bound on k*, less the errors of quadrature and of the conformal
        maps.
    k_upper : float
        An upper bound on k*: the least k of any `map` so far, plus the error of the conformal maps.
    miss : float
        How far the map whose coefficient is `mu` may miss the target's punctures, relative to the
        gaps between them in the model. It is 0 with `state="map"`.
    state : {"map", "mu"}
        As given to `iterate`.
    k_infinitesimal : float
        max |ν|, which estimates k* but is no bound.
    map : PLMap
        The piecewise linear map between the two models, which gives the bounds. With `state="mu"`
        it carries the mesh along, and its coefficient is only near `mu`.
    mu, nu : array of complex
        The Beltrami coefficient μ, and INEXT's ν. Each has one value for each triangle of
        `map.source`.
    method : str or None
        How the next map is made. It is "paper" for the paper's step, "direct" for a step that is
        not the paper's, and None on the last step.
    t : float
        The length of the paper's step.
    beltrami, correction : PLMap or None
        In the paper's step, `beltrami` is the solution for t (μ - ν). It moves the punctures by
        `drift`, and `correction` brings them back. The next map is this one after the inverse of
        the two.
    stop : str or None
        On the last step, the reason for stopping.

    Examples
    --------
    >>> import tmviz
    >>> step = next(tmviz.iterate([0, 1, 1 + 1j, 1j], [0, 2, 2 + 1j, 1j]))
    >>> step.index, step.k_lower <= 1 / 3 <= step.k
    (0, True)
    >>> complex(step(1 + 1j))
    (2+1j)
    >>> bool(abs(step.sample(0.3 + 0.4j)) <= step.k)
    True
    """

    motion: Motion | None = None  # the homotopy class of the whole run, if that is known

    @cached
    def track(self) -> Array:
        if not self.motion:
            return super().track
        return track_through(self.source, self.motion.frames, self.target)

    def coefficient(self, z: Array) -> Array:
        return self.sample(z)

    @cached
    def phi(self) -> QuadraticDifferential | None:
        """INEXT's differential on the source, of norm 1. None if ν = 0."""
        return QuadraticDifferential(self.source, self.form) if self.form else None

    @cached
    def miss(self) -> float:
        """An estimate from above of how far the solution for `mu` misses the target's punctures."""
        if not self._solution:
            return 0.0
        enough = USUAL_MISS if self.stop else np.inf  # the last step deserves the longer wait
        return self._solution.miss(enough)

    @cached
    def _solution(self) -> StepSolution | None:
        """The solution for `mu`; None if that is `map` itself."""
        own = self.state == "map" or not self.index
        return None if own else StepSolution(self.map, self.mu, self.target.model)

    @cached
    def between_models(self) -> PLMap:
        """What a call evaluates. With μ as the state, `map` would keep VECTFIELD's bumps."""
        return self._solution.interpolant() if self._solution else self.map

    @property
    def drift(self) -> Array | None:
        """How far `beltrami` moves each finite puncture of the model. None if `beltrami` is."""
        if self.beltrami is None:
            return None
        g = self.beltrami
        return (g.target.vertices - g.source.vertices)[self.puncture_vertices]

    @property
    def puncture_vertices(self) -> Array:
        """The numbers of the mesh's vertices at the finite punctures."""
        return self.map.source.punctures[self.source.model.punctures]

    @overload
    def sample(  # type: ignore[overload-overlap]
        self, z: complex, values: ArrayLike | None = None
    ) -> complex: ...
    @overload
    def sample(self, z: ArrayLike, values: ArrayLike | None = None) -> Array: ...
    def sample(self, z: ArrayLike, values: ArrayLike | None = None) -> complex | Array:
        """Evaluate μ, or another Beltrami coefficient on the mesh, at points of the source.

        Parameters
        ----------
        z : complex or array_like of complex
            Points of the source.
        values : array_like of complex, optional
            One value for each triangle of `map.source`, such as `nu`. The default is `mu`.

        Returns
        -------
        complex or array of complex
            The coefficient in the source's own coordinate, which differs from the model's by a
            rotation. It has the shape of `z`, and is NaN outside the source.
        """
        mu = self.map.source.per_triangle(self.mu if values is None else values)
        model = self.source.model

        def read(points: Points) -> Array:
            t, _ = locate_anchored(self.map.source, model.enter(points), model)
            return mu[t] * np.exp(2j * model.chart.log_derivative(points).imag)

        return on_domain(z, self.source, read)

    def forward(self, points: Points) -> Points:
        P, Q = self.source.model, self.target.model
        return Q.leave(map_anchored(self.between_models, P.enter(points), P, Q))

    def backward(self, points: Points) -> Points:
        P, Q = self.source.model, self.target.model
        return P.leave(map_anchored(piecewiseinv(self.between_models), Q.enter(points), Q, P))


class _Steps(Iterator[Step]):
    """The iterator that `iterate` returns. `work` yields fractions done, and finished steps.

    An exception inside a generator would end it. So `progress` is called here, outside `work`, and
    the iteration can go on after `progress` has raised.
    """

    def __init__(
        self,
        work: Generator[float | StepData, None, None],
        motion: Motion | None,
        progress: Callable[[float], object] | None,
    ):
        self._work, self._progress, self.close = work, progress, work.close
        self._motion = motion

    @one_thread()
    def __next__(self) -> Step:
        while not isinstance(item := next(self._work), StepData):
            if self._progress:
                self._progress(float(item))
        step = Step(**vars(item), motion=self._motion)
        if step.stop and step.k > SMALL_K and step.miss > USUAL_MISS:
            vars(step)["stop"] += MISSED.format(step.miss)  # nobody has seen the step yet
        return step


def iterate(
    source: DomainLike | Space,
    target: DomainLike | Space,
    *,
    tol: float | None = None,
    paths: Iterable[PointList] | None = None,
    braid: Iterable[int] | None = None,
    start: Map | None = None,
    mesh_size: float = MESH_SIZE,
    rule: str | PaperRule = "search",
    max_steps: int = 60,
    progress: Callable[[float], object] | None = None,
    state: str = "map",
    matrix: ArrayLike | None = None,
) -> Iterator[Step]:
    """Run the paper's iteration on a mesh, one step at a time.

    The first step is the starting map. The result has two or three digits, with bounds; for ten,
    use `teichmuller_map`. `state` chooses what is kept from step to step:

    - "mu" is the paper's algorithm. It keeps a μ that is constant on each triangle, and goes on
      until |μ| is uniform. Its k estimates k*, with an error of the order of mesh_size². k falls,
      except that bringing the punctures back can raise it a little in an early step.
    - "map" keeps a piecewise linear map, whose k is an upper bound and always falls. The paper's
      steps soon stall. Direct steps follow, which are not the paper's, and which refine the mesh.

    With fewer than three marks, the mesh also pins the model's other boundary points, and
    `teichmuller_map` says where they go. The bounds hold wherever that is.

    Parameters
    ----------
    source, target : Domain or list of vertices
        Puncture i of the source goes to puncture i of the target. Between two rings, tori or
        translation surfaces, the steps are maps of their quotients, `flat`, and have the same k.
    tol : float, optional
        Go on until k - k_lower ≤ tol. Without it, direct steps are taken only as long as
        k_infinitesimal - k_lower > mesh_size² / 2. With `state="mu"` there are none, so a small tol
        needs a small `mesh_size`.
    paths, braid : optional
        On spheres, either fixes the homotopy class, as in `teichmuller_map`. By default the
        punctures move on straight lines.
    start : callable, optional
        A homeomorphism from the source to the target, as a function of an array of points. It fixes
        the homotopy class on any domain, and is the starting map. With fewer than three marks, one
        that takes the pinned boundary points elsewhere only fixes the class.
    mesh_size : float
        An edge's length over its distance from the nearest puncture, from 0.01 to 0.8. With
        `state="mu"` and K above 5, it is multiplied by 5 / K, but at most halved.
    rule : "search", "paper" or PaperRule
        How the step length t is chosen. "search" halves it, from about 1, until k falls. "paper" is
        `PaperRule()`.
    max_steps : int
        The most steps to take after the starting map.
    progress : callable, optional
        It is called often with the fraction done of the current step. An exception from it stops
        the work, and the next call of `next` takes that up where it stopped.
    state : {"map", "mu"}
        What is kept from step to step; see above.
    matrix : 2 × 2 array_like of int, optional
        On tori, it fixes the homotopy class, as in `teichmuller_map`.

    Returns
    -------
    iterator of Step
        Each step is computed when it is asked for.

    Raises
    ------
    InputError
        If the domains do not correspond, or an option cannot be used.
    ConvergenceError
        After the last step, if `tol` was not reached. Also at once, if four of the punctures alone
        prove K > 40, unless `start` is given; that limit is higher on a mesh coarser than the
        default. From K = 20, a warning says that the problem is beyond the mesh.

    Examples
    --------
    >>> import tmviz
    >>> *_, last = tmviz.iterate([0, 1, 1 + 1j, 1j], [0, 2, 2 + 1j, 1j], mesh_size=0.4, tol=0.05)
    >>> last.k_lower <= 1 / 3 <= last.k <= last.k_lower + 0.05
    True
    >>> *_, last = tmviz.iterate([0, 1, 1 + 1j, 1j], [0, 2, 2 + 1j, 1j], state="mu")
    >>> round(last.k, 2), last.k_lower <= 1 / 3 <= last.k_upper, last.miss < 1e-3
    (0.33, True, True)
    """
    size = bounded(mesh_size, "mesh_size", 0.01, 0.8)
    tol = None if tol is None else bounded(tol, "tol", 1e-6, 1)
    max_steps = int(bounded(max_steps, "max_steps", 0, 1e6))
    if not isinstance(rule, PaperRule) and rule not in ("search", "paper"):
        raise InputError(f'Unknown rule {rule!r:.40}. Use "search", "paper" or a PaperRule.')
    if not isinstance(state, str) or state not in ("map", "mu"):
        raise InputError(f'Unknown state {state!r:.40}. Use "map" or "mu".')
    if not (progress is None or callable(progress)):
        raise InputError("progress= takes a function of the fraction done, or None.")
    paper_rule = rule if isinstance(rule, PaperRule) else PaperRule() if rule == "paper" else None
    settings = Settings(paper_rule, tol, size, max_steps, state)
    ends = as_space(source), as_space(target)
    given: dict[str, Any] = {"paths": paths, "braid": braid, "start": start, "matrix": matrix}
    P, Q, own = SpaceMap.class_for(*ends).flat_problem(*ends, **given)
    work = run_iteration(P, Q, own.get("paths"), own.get("braid"), own.get("start"), settings)
    return _Steps(*work, progress)
