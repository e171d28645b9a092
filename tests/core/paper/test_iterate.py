import math
from dataclasses import replace
from itertools import islice, pairwise
from types import SimpleNamespace

import numpy as np
import pytest

import tmviz
from tmviz import HalfPlane, Polygon, Sphere, iterate
from tmviz.core.meshes.barrier import relax
from tmviz.core.numerics.work import run_to_end
from tmviz.core.paper import moves
from tmviz.core.paper.moves import paper_step

from ...shapes import inside
from ..reference import CASES, SQUARE, L

INF = math.inf


def run(name, **options):
    case = CASES[name]
    return list(iterate(case.source, case.target, paths=case.paths, **options))


def check(steps, k):
    for step in steps:
        assert step.k_lower <= k + 1e-12 and k <= step.k + 1e-12
        mesh, image = step.map.source, step.map.target
        assert (mesh.areas > 0).all() and (image.areas > 0).all()
        landed = (
            image.vertices[image.punctures] - step.target.model.positions[: len(mesh.punctures)]
        )
        assert not landed.any()
        assert step(step.source.punctures).tolist() == step.target.punctures.tolist()
    assert all(b.k < a.k and a.method and not a.stop for a, b in pairwise(steps))
    assert steps[-1].stop and steps[-1].method is None


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        name
        for name, c in CASES.items()
        if len(c.source.punctures) <= 12 and name != "long rectangle"
    ],
)
def test_defaults_on_the_known_cases(name):
    steps, k = run(name), CASES[name].k
    check(steps, k)
    assert steps[-1].k_infinitesimal == pytest.approx(k, abs=5e-3)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["trapezoid", "L", "fourfold", "hexagon to L", "sphere 5"])
def test_tol_is_reached(name):
    steps, case = run(name, tol=0.02), CASES[name]
    check(steps, case.k)
    assert steps[-1].k - steps[-1].k_lower <= 0.02
    assert steps[-1](case.points) == pytest.approx(case.images, abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["quadrilateral-1", "pentagons", "threefold"])
def test_the_estimate_is_of_second_order(name):
    coarse, fine = (run(name, mesh_size=h)[-1].k_infinitesimal - CASES[name].k for h in (0.3, 0.15))
    assert 3 < coarse / fine < 5.5


def test_a_polygon_agrees_with_its_double():
    case = CASES["pentagons"]
    doubles = [Sphere(P.conformal_map().prevertices) for P in (case.source, case.target)]
    direct, doubled = run("pentagons")[-1], list(iterate(*doubles))[-1]
    assert doubled.k_infinitesimal == pytest.approx(direct.k_infinitesimal, abs=2e-4)
    z = case.source.chart.inverse(case.points)
    assert case.target.chart(doubled(z)) == pytest.approx(direct(case.points), abs=5e-3)


def test_a_braid_and_a_starting_map_give_their_class():
    S = Sphere([-1, 0, 1, INF])
    half_twist = (3 + math.sqrt(5)) / 2  # from τ = i to τ = i + 1

    def h(z):
        return -0.5 + (z + 0.5) * np.exp(1j * np.pi * np.clip((1.4 - abs(z + 0.5)) / 0.85, 0, 1))

    for steps in (
        iterate(S, S, braid=[1], mesh_size=0.3),
        iterate(S, Sphere([0, -1, 1, INF]), start=h, mesh_size=0.3),
    ):
        steps = list(steps)
        check(steps, (half_twist - 1) / (half_twist + 1))
        assert steps[-1].k_lower > 0.38
    assert steps[0](0.1 + 0.3j) == pytest.approx(h(0.1 + 0.3j), abs=0.05)


def test_a_starting_map_between_polygons():
    steps = list(
        iterate(SQUARE, [0, 2, 2 + 1j, 1j], start=lambda z: z.real + z.real**2 + 1j * z.imag)
    )
    check(steps, 1 / 3)
    assert steps[0].k > 0.45 and steps[-1].k_infinitesimal == pytest.approx(1 / 3, abs=5e-3)


@pytest.mark.parametrize(
    ("start", "words"),
    [(lambda z: z + 0.1, "marked point 0"), (lambda z: z.conj(), "folds"), (3, "function")],
)
def test_a_bad_starting_map(start, words):
    S = Sphere([0, 1, 2, INF])
    with pytest.raises(tmviz.InputError, match=words):
        next(iterate(S, S, start=start))


def test_a_small_fold_is_found_by_the_mesh():
    S, c = Sphere([0, 1, 2, INF]), 1 + 1j
    steps = iterate(S, S, start=lambda z: z + np.maximum(0.5 - abs(z - c), 0) * 2)
    with pytest.raises(tmviz.InputError, match="folds"):
        next(steps)


def test_a_start_that_cannot_be_followed_is_left_to_the_mesh(monkeypatch):
    def too_wild(*_):
        raise tmviz.InputError("too wild")

    monkeypatch.setattr("tmviz.maps.paper_method.motion_of", too_wild)
    assert next(iterate(SQUARE, SQUARE, start=lambda z: z, mesh_size=0.8)).k < 1e-9


@pytest.mark.parametrize(
    ("P", "Q"),
    [
        (Polygon(SQUARE, landmarks=[0.5 + 0.5j]), Polygon(SQUARE, landmarks=[0.65 + 0.5j])),
        (Polygon(L[::-1], marked=[0, 2, 3, 5]), SQUARE.vertices[::-1]),
        (
            Polygon([1j, 0, 1, INF], angles=np.array([1, 0.5, 0.5, 0]) * np.pi),
            HalfPlane([3, INF, 0, 1]),
        ),
        (HalfPlane([0, 1e-10, 0.5, 1, INF]), HalfPlane([0, 1e-7, 0.3, 1, INF])),
        (HalfPlane([0, 1 - 1e-10, 1, INF]), HalfPlane([0, 1 - 1e-8, 1, INF])),
        (Sphere([0, INF, 1, 2j, -1]), Sphere([0, INF, 1, 1 + 1j, -2])),
    ],
)
def test_other_domains_agree_with_the_period_method(P, Q):
    steps, f = list(iterate(P, Q, mesh_size=0.3)), tmviz.teichmuller_map(P, Q)
    check(steps, f.k)
    z = inside(P, 20)
    assert steps[-1].k_infinitesimal == pytest.approx(f.k, abs=5e-3)
    assert steps[-1].inverse(steps[-1](z)) == pytest.approx(z, abs=1e-9)
    assert np.median(np.abs(steps[-1].sample(z) - f.mu(z))) < f.k / 2


def test_points_deep_in_a_sharp_corner_keep_their_place():
    P = Polygon([0, 1, 1 + 0.03j])
    z = np.array([1e-6, 0.01, 0.3]) * (1 + 0.01j)
    assert next(iterate(P, P))(z) == pytest.approx(z, rel=1e-9)


def test_the_stages_of_a_step():
    slow, after = run("pentagons", rule="paper", max_steps=1, mesh_size=0.4)
    gap = slow.k - slow.k_infinitesimal
    assert 0 < slow.t <= gap / 32 and after.k < slow.k and "limit of 1 steps" in after.stop
    slower, _ = run("pentagons", rule=tmviz.PaperRule(C1=slow.t / 2), max_steps=1, mesh_size=0.4)
    assert slower.t == slow.t / 2
    first = run("pentagons", max_steps=1)[0]
    assert np.median(np.abs(first.beltrami.mu - first.t * (first.mu - first.nu))) < 0.02
    assert first.drift.any() and first.correction.k < 0.1
    z = first.map.source.vertices[first.map.source.punctures]
    assert first.correction(z + first.drift) == pytest.approx(z, abs=1e-14)
    assert first.phi.norm == pytest.approx(1, abs=1e-4)


def test_an_unmet_tol_is_an_error_after_the_last_step():
    case = CASES["pentagons"]
    steps = iterate(case.source, case.target, tol=1e-4, max_steps=2, mesh_size=0.4)
    last = list(islice(steps, 3))[-1]
    with pytest.raises(tmviz.ConvergenceError, match="max_steps") as caught:
        next(steps)
    assert caught.value.k_lower == last.k_lower
    assert last.k < caught.value.k_upper < last.k + 1e-10


@pytest.mark.parametrize("way", [1, -1])
def test_extreme_crowding_is_refused(way):
    with pytest.raises(tmviz.InputError, match="Crowding"):
        iterate(*[SQUARE, CASES["long rectangle"].source][::way])


@pytest.mark.parametrize("name", ["tol", "mesh_size", "max_steps", "rule", "progress"])
def test_a_bad_option_is_named(name):
    with pytest.raises(tmviz.InputError, match=name):
        iterate(SQUARE, SQUARE, **{name: -1})


@pytest.mark.parametrize("kind", [KeyboardInterrupt, tmviz.InputError, tmviz.ConvergenceError])
@pytest.mark.parametrize("start", [None, lambda z: z.real + z.real**2 + 1j * z.imag])
def test_progress_can_stop_the_work_anywhere_and_nothing_is_lost(kind, start):
    def iteration(progress):
        return iterate(
            SQUARE, [0, 2, 2 + 1j, 1j], start=start, mesh_size=0.6, tol=0.05, progress=progress
        )

    def stop(done):
        seen.append(done)
        raise error

    log, seen, error = [], [], kind("stop")
    for step in iteration(log.append):
        fractions = log[log.index(None) + 1 :] if step.index else log[:]
        assert len(fractions) > 20 and fractions == sorted(fractions)
        assert fractions[0] == 0 and fractions[-1] == 1
        seen += [*fractions, step.k]
        log[:] = [None]
    expected, seen, steps = seen, [], iteration(stop)
    for _ in expected:
        try:
            seen.append(next(steps).k)
        except kind as caught:
            assert caught is error
    assert seen == expected and next(steps, None) is None


def test_a_double_twist_starts_near_its_K():
    S, K = Sphere([0, 1, 2, INF]), 9 + 80**0.5
    (step,) = iterate(S, S, braid=[1] * 4, mesh_size=0.4, max_steps=0)
    check([step], (K - 1) / (K + 1))
    assert step.K < 2.5 * K
    assert len(list(relax(step.map, 0.05))) < 25  # Newton's method converges, even at this K


def test_a_start_that_covers_the_sphere_twice_is_refused():
    with pytest.raises(tmviz.InputError, match="folds"):
        next(iterate(Sphere([1, 0, -1.5, INF]), Sphere([1, 0, 2.25, INF]), start=np.square))


def test_refinement_ends_at_the_limit_on_triangles(monkeypatch):
    monkeypatch.setattr("tmviz.core.paper.extremal.MAX_TRIANGLES", 400)
    with pytest.raises(tmviz.ConvergenceError, match="limit on triangles"):
        run("trapezoid", mesh_size=0.6, tol=0.005)


def test_the_papers_step_is_taken_only_if_it_is_proved_trivial(monkeypatch):
    case = CASES["pentagons"]
    step = next(iterate(case.source, case.target, mesh_size=0.5))
    assert step.method == "paper"

    def collide(*_):
        raise tmviz.InputError("collide")

    for name, failure in [
        ("tmviz.core.Mesh.first_flip", lambda *_: 0.99),
        ("tmviz.core.paper.moves.vectfield", collide),
        ("tmviz.core.paper.moves.beltrami", lambda *_: SimpleNamespace(k=1)),
    ]:
        with monkeypatch.context() as patch:
            patch.setattr(name, failure)
            assert run_to_end(paper_step(step, None)) is None
    assert run_to_end(paper_step(replace(step, nu=step.mu - 16), None)) is None  # |t (μ - ν)| ≥ 1


def test_a_direct_step_goes_without_flips_that_do_harm(monkeypatch):
    case = CASES["pentagons"]
    step, bad = next(iterate(case.source, case.target, mesh_size=0.5)), SimpleNamespace(k=0.9)

    def unless_bad(f, slack):
        return bad if f is bad else (yield from relax(f, slack))

    monkeypatch.setattr(moves, "flip_edges", lambda f: bad)
    monkeypatch.setattr(moves, "relax", unless_bad)
    assert run_to_end(moves.direct_step(step, len(step.mu) + 1))[1].k < step.k
