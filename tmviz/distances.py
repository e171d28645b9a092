"""The Teichmüller distances between all pairs of many shapes."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor, Future
from contextlib import closing
from functools import partial
from itertools import combinations
from queue import SimpleQueue
from typing import Any, Protocol

import numpy as np
from tqdm.auto import tqdm

from .core.domains.domain import Domain
from .core.domains.space import Space
from .core.numerics.arrays import Array
from .errors import ConvergenceError, InputError
from .maps.marking import Marking, solve_between
from .maps.points import Point, is_map, markings_of
from .maps.space_map import SpaceMap, as_space
from .matching import checked_count, matched

# Jobs that are submitted and not yet collected. This many keep a cluster busy, whereas a million
# futures at once would fill the memory.
MAX_PENDING = 2048
Jobs = Iterable[tuple[Any, tuple[Any, ...]]]  # each is a key, and the arguments of one call


class DaskClient(Protocol):
    """What is needed of a `dask.distributed.Client`, so that Dask need not be imported."""

    def get_executor(self) -> Executor: ...


def distance_matrix(
    shapes: Iterable[Point] | Mapping[str, Point],
    executor: Executor | DaskClient | None = None,
    *,
    progress: bool = True,
    match: bool | int = False,
) -> Array:
    """Compute the Teichmüller distance between each pair of shapes.

    Each conformal map is solved once, and each surface is flattened once. A pair that fails gives
    NaN, and a warning that names the pair and the cause. The other distances are kept.

    Parameters
    ----------
    shapes : list or dict
        Domains, surfaces or lists of vertices. Or maps out of one domain, which are points of its
        Teichmüller space; the domain may be among them. A dict's keys name them in warnings.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Where to run the solves. It is left running. By default they run here, one after another.
        Prefer processes to threads, since much of a solve is Python code.
    progress : bool
        Whether to show progress bars.
    match : bool or int
        True, or a number of marks, to pass each pair through `tmviz.match` first. This is only for
        bounded polygons, and each pair then needs conformal maps of its own. For distances that
        obey the triangle inequality, pass the shapes through `match_all` instead.

    Returns
    -------
    ndarray of shape (n, n)
        The distances ½ log K, in the order of the shapes. It is symmetric, with a zero diagonal.

    Examples
    --------
    >>> import numpy as np, tmviz
    >>> d = tmviz.distance_matrix([[0, w, w + 1j, 1j] for w in (1, 2, 8)], progress=False)
    >>> np.exp(2 * d[0]).round(9).tolist()
    [1.0, 2.0, 8.0]
    """
    if isinstance(shapes, str | bytes) or not np.iterable(shapes):
        raise InputError("shapes must be a list of domains, or of lists of vertices.")
    pool: Any = executor
    if hasattr(pool, "get_executor"):
        pool = pool.get_executor()
    if not (pool is None or hasattr(pool, "submit")):
        raise InputError("executor= takes a concurrent.futures executor, or None.")
    n_marks = None if match is True or not match else checked_count(match)
    distance: Callable[..., float] = partial(_matched_distance, n_marks) if match else _distance
    # From here on, a string in place of a shape or a result is the reason why there is none.
    named: Mapping[Any, Any] = shapes if isinstance(shapes, Mapping) else dict(enumerate(shapes))
    names, shapes = list(named), list(named.values())
    markings: list[Marking] = []
    if any(map(is_map, shapes)):
        if match:
            raise InputError("match= is for outlines. Leave it out for maps.")
        markings, shapes = markings_of(shapes)
        distance = _marked_distance
    given = [_result_or_message(as_space, shape) for shape in shapes]
    spaces = dict.fromkeys(shape for shape in given if not isinstance(shape, str))
    if match and not all(space.in_plane for space in spaces):
        raise InputError("match= is for outlines. Give surfaces their marks or landmarks instead.")
    # Matching makes new polygons for each pair, and the targets of maps are solved already.
    distinct = [] if match or markings else list(spaces)
    n, failures = len(given), defaultdict(list)
    distances = np.zeros((n, n))

    def run(function: Callable[..., Any], jobs: Jobs, total: int, what: str) -> Iterator[Any]:
        with closing(_run_jobs(function, jobs, pool)) as results:  # type: ignore[type-var]
            yield from tqdm(results, what, total, disable=not (progress and total))

    def record(i: int, j: int, result: float | str) -> None:
        if isinstance(result, str):
            failures[result].append((i, j))
        distances[i, j] = distances[j, i] = np.nan if isinstance(result, str) else result

    singles = ((P, (P,)) for P in distinct)
    solved = dict(run(_prepared, singles, len(distinct), "Conformal maps"))
    domains = [solved.get(domain, domain) for domain in given]
    good = [i for i in range(n) if not isinstance(domains[i], str)]
    for i in sorted(set(range(n)) - set(good)):
        for j in (j for j in range(n) if j > i or (j < i and j in good)):
            record(min(i, j), max(i, j), f"Shape {names[i]!r}: {domains[i]}")

    def arguments(i: int, j: int) -> tuple[Any, ...]:
        if markings:
            return markings[i], markings[j]
        return domains[i], domains[j], SpaceMap.class_for(given[i], given[j])

    jobs = ((pair, arguments(*pair)) for pair in combinations(good, 2))
    for pair, result in run(distance, jobs, len(good) * (len(good) - 1) // 2, "Distances"):
        record(*pair, result)  # type: ignore[call-arg]
    for cause, pairs in failures.items():
        which = "; ".join(f"{names[i]!r} and {names[j]!r}" for i, j in sorted(pairs))
        warnings.warn(f"The distance is NaN between shapes {which}. {cause}", stacklevel=2)
    return distances


def _prepared(shape: Space) -> Space:
    return SpaceMap.class_for(shape, shape).prepared(shape)


def _distance(P: Space, Q: Space, map_class: type[SpaceMap]) -> float:
    return map_class.distance_between(P, Q)


def _marked_distance(f: Marking, g: Marking) -> float:
    return solve_between(f, g).distance


def _matched_distance(n: int | None, P: Domain, Q: Domain, map_class: type[SpaceMap]) -> float:
    P, Q, note = matched(P, Q, n)
    if note:  # without its landmarks, this distance could not be compared with the others
        raise InputError(
            "They have different numbers of landmarks, or lack different ones. Give both the "
            "same, or pass the shapes through match_all."
        )
    return _distance(P, Q, map_class)


def _result_or_message(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call the function, and return its result or else the message of its error."""
    try:
        return function(*arguments)
    except (InputError, ConvergenceError) as error:
        return str(error)
    except Exception as error:  # such as a worker that died: the other results are still good
        return f"{type(error).__name__}: {error}"


def _run_jobs(
    function: Callable[..., Any], jobs: Jobs, executor: Executor | None
) -> Iterator[tuple[Any, Any]]:
    """Call the function for each job, and yield the job's key and result as each one finishes.

    A failure gives a message as its result. If the generator is interrupted or closed, the jobs
    that are still waiting are cancelled.
    """
    waiting: dict[Future[Any], Any] = {}
    finished: SimpleQueue[Future[Any]] = SimpleQueue()

    def collect(max_waiting: int) -> Iterator[tuple[Any, Any]]:
        while len(waiting) > max_waiting:
            future = finished.get()
            yield waiting.pop(future), _result_or_message(future.result)

    try:
        for key, arguments in jobs:
            if executor is None:
                yield key, _result_or_message(function, *arguments)
                continue
            sent = _result_or_message(executor.submit, _result_or_message, function, *arguments)
            if isinstance(sent, str):
                yield key, sent
            else:
                waiting[sent] = key
                sent.add_done_callback(finished.put)
                yield from collect(MAX_PENDING)
        yield from collect(0)
    finally:
        for future in waiting:
            future.cancel()
