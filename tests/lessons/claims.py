"""What the lessons' prose says about their cells' results. The answers carry their own checks.

`check` runs in a lesson's kernel, after its last cell. A parameter is the lesson's variable.
"""

import inspect

import numpy as np
from numpy.testing import assert_allclose
from scipy.cluster.hierarchy import fcluster

import tmviz

GOLDEN = (1 + 5**0.5) / 2


def check(number, variables):
    claims = globals()[f"lesson_{number}"]
    claims(*(variables[name] for name in inspect.signature(claims).parameters))


def lesson_0(P, Q, f):
    assert f.error < 1e-9
    assert_allclose(tmviz.teichmuller_map(Q, P).K, f.K, rtol=1e-9)


def lesson_1(mu, shear, most, least, directions, direct, formula, wobble, grid, step):
    assert_allclose(most / least, GOLDEN**2)
    assert_allclose(np.tan(np.angle(mu(shear, 0j)) / 2), directions[0, 1] / directions[0, 0])
    assert_allclose(direct, formula, atol=1e-6)
    assert_allclose(mu(wobble(0), grid), 1 / 3, atol=1e-8)
    for c in (0.05, 0.2, 0.1j, 0.2 + 0.1j):
        k = abs(mu(wobble(c), grid))
        K = (1 + k) / (1 - k)
        assert K.min() < 2 < K.mean()
    assert abs(step.mu).min() < 1 / 3 < step.k


def lesson_2(P, Q, conformal, on_polygons, on_half_planes, M, x):
    assert conformal.K == 1 and abs(conformal(P.vertices[3:]) - Q.vertices[3:]).min() > 0.5
    assert_allclose(on_polygons.K, on_half_planes.K, rtol=1e-9)
    assert_allclose(1 / M, 1.17336589158553, rtol=1e-11)
    assert_allclose(x, 16 * np.exp(-60 * np.pi), rtol=1e-7)
    assert tmviz.examples.rectangle(60).conformal_map().prevertices[1] == 1


def lesson_3(P, phi1, phi2, phi, angles, flat, crude, basis, tripod):
    assert np.median(abs(angles)) < 0.01
    assert_allclose(flat, phi.norm, rtol=1e-6)
    assert_allclose(crude, phi.norm, rtol=0.05)
    for member in (phi1, phi2, *basis):
        assert_allclose([r.width * r.height for r in member.rectangles()], [1], rtol=1e-6)
    for mix, side in ((0.2 * phi1 + 0.8 * phi2, 3), (phi, 2)):
        (zero,), (a, b) = mix.zeros, P.vertices[side : side + 2]
        assert_allclose(abs(zero - a) + abs(zero - b), abs(a - b))
    assert abs(tripod.zeros) < 0.5 and len(tripod.critical_graph()) == 3


def lesson_4(f, mu, z, before, after, rival, grid):
    assert_allclose(mu(f, z), f.k * abs(f.phi(z)) / f.phi(z), atol=1e-6)
    assert_allclose(after, np.array(before) * [f.K**0.5, f.K**-0.5], rtol=1e-6)
    k = abs(mu(rival(0.05), grid))
    K = (1 + k) / (1 - k)
    assert K.min() < f.K < np.average(K, weights=abs(f.phi(grid)))


def lesson_5(f, step, k0, bounds, best, A, extremal, inext, by_hand):
    assert abs(k0 - f.k) < (step.k - f.k) / 5
    assert_allclose([best.k, step.k_infinitesimal, bounds.max()], k0, rtol=1e-4)
    assert_allclose(abs(best.nu), k0, rtol=1e-4)
    assert 0 <= f.k - inext(A, extremal, real=True).k < 0.005
    assert step.k_lower <= f.k and abs(by_hand - step.k_lower) < 0.03


def lesson_6(k_star, steps, f, nu, drift, better, careful, y, runs, finished):
    assert 1.8 < drift(f.mu / 2) / drift(f.mu / 4) < 2.3
    assert 3 < drift((f.mu - nu) / 2) / drift((f.mu - nu) / 4) < 5
    assert better.k < f.k
    assert len(steps) < 10 and "stalls" in steps[-1].stop
    assert all(step.k_lower <= k_star <= step.k for step in steps)

    assert steps[1].k < careful[48].k
    for i in (0, 30, 60, 90):
        k, k0 = careful[i].k, careful[i].k_infinitesimal
        assert_allclose(careful[i].t, (k - k0) / 32)
        assert 0.6 < 32 * (y[i] - y[i + 1]) / ((1 - k**2) * y[i] ** 2) < 1.4

    last = steps[-1]
    assert np.mean(abs(last.mu) > (last.k + k_star) / 2) < 0.1
    worst = last.source.chart(last.map.source.centres[abs(last.mu).argmax()])
    assert abs(worst - np.append(last.phi.zeros, last.phi.poles)).min() < 0.25
    coarse, _, fine = (
        np.abs([s.k - k_star, s.k_infinitesimal - k_star, s.k_lower - k_star])
        for s in runs.values()
    )
    assert (fine[1:] < fine[0] / 5).all() and (coarse[1:] / fine[1:] > coarse[0] / fine[0]).all()
    assert "direct" in [step.method for step in finished]


def lesson_7(twist, polygons, spheres, f, tau, exact, old, new, twists, plait, stretch, Ks):
    assert_allclose(twist.K, 3 + 2 * 2**0.5, rtol=1e-9)
    assert_allclose(twist([-1, 0, 1]), [-1, 0, 1], atol=1e-9)
    assert_allclose(spheres.K, polygons.K, rtol=1e-9)
    a, b = tau(old), tau(new)
    assert_allclose(f.K, exact(a, b), rtol=1e-9)
    assert_allclose(np.cosh(np.log(f.K)), 1 + abs(b - a) ** 2 / (2 * a.imag * b.imag))
    assert_allclose(tau(0.5), 1j)
    for m, K in twists.items():
        assert_allclose(K, (m + (m**2 + 4) ** 0.5) ** 2 / 4, rtol=1e-9)
    assert_allclose(stretch, np.linalg.eigvalsh([[2, 1], [1, 1]]).max())
    assert_allclose([plait.K, min(Ks), Ks[len(Ks) // 2]], stretch**2, rtol=1e-9)


def lesson_8(P, Q, R, f, d, third, F, periods, before, after, h, rays, place):
    assert f.distance < d(P, R) + d(R, Q)
    assert_allclose([d(P, third), d(third, Q)], [f.distance / 3, 2 * f.distance / 3], rtol=1e-8)
    assert_allclose(abs(f.geodesic(0.25).mu(1 + 1j)), np.tanh(f.distance / 4))
    assert_allclose(after, np.cosh(h) * before + np.sinh(h) * before.conj(), rtol=1e-9)
    assert_allclose(periods(F.phi, 36), before, atol=1e-10)
    circles = (rays[:, 1:] - place(R)) @ [1, 1j]
    assert abs(np.sign(np.angle(np.roll(circles, 1, axis=0) / circles)).mean()) == 1  # no crossing


def lesson_9(f, again, stays, moves, shapes, tree, folder):
    assert stays.K == 1
    assert_allclose(moves.K, 1.2908453448, rtol=1e-9)
    families = zip(shapes, fcluster(tree, 3, "maxclust"))
    assert len({(name[0], family) for name, family in families}) == 3
    assert_allclose(again(1 + 0.25j), f(1 + 0.25j), rtol=1e-10)
    assert {path.suffix for path in folder.iterdir()} == {".json", ".csv", ".pdf"}
