import numpy as np
from numpy.testing import assert_allclose

import tmviz


def claims(P, Q, R, f, d, L, road, C, S, g, phi, sides, xP, xQ, zeros, q, K):
    assert f.distance < d(P, R) + d(R, Q) < 1.03 * f.distance
    assert_allclose(d(Q, P), f.distance)
    assert_allclose(abs(f.geodesic(0.25).mu(1 + 1j)), np.tanh(f.distance / 4))
    assert_allclose([road.distance, d(C, L(2))], [np.log(2), 0], atol=1e-8)
    assert_allclose(road.geodesic(1 / 2).K ** 2, road.K)
    assert_allclose(d(S, g), 1)
    assert d(S, g.target) < 0.2

    x = np.diff(P.conformal_map().prevertices[:4])
    assert_allclose(tmviz.coordinates(P), [-np.log(x[0] / x[1]), np.log(x[2] / x[1])])
    crowding = np.abs(tmviz.coordinates(tmviz.geodesic(phi, 1.5))).max()
    assert 0.8 < crowding / (np.pi * np.exp(3)) < 1

    assert abs(sides(xP, 0.95, 32) - sides(xP, 0.95)).max() < 1e-10
    assert xP[2] < zeros[0] < xP[3] and xQ[2] < zeros[1] < xQ[3]
    assert_allclose([K, *q[:2]], [f.K, *q[2:]], rtol=1e-10)
