import numpy as np
from numpy.testing import assert_allclose
from scipy.special import ellipk

import tmviz
from tmviz.course.diagrams.extremal_length import extremal_lengths


def claims(M, near, pull, P, Q, f, ratios, a, b, on_P, on_Q, shift, rising, least_K, radial, slit):
    assert_allclose([radial.K, radial(1.5j)], [2, 2.25j])
    assert_allclose(np.exp(2 * np.pi * slit.modulus()), 4.27, atol=0.005)
    shorter = [tmviz.Ring(slit.outer, slit.inner / n).modulus() for n in (4, 8)]
    assert_allclose(np.diff(shorter), np.log(2) / 2 / np.pi, rtol=1e-3)
    marked = tmviz.Annulus(1, 2, [1.5]), tmviz.Ring(slit.outer, slit.inner, [0.1j])
    assert 1.1 * slit.modulus() / marked[0].modulus() < tmviz.teichmuller_map(*marked).K

    assert rising["displacement"][2] <= shift.K <= rising["displacement"][3]
    for name, K in rising.items():
        gaps = least_K[name] - np.array(K)
        assert (np.diff(gaps) <= 0).all() and 1e-3 < gaps[-1] < 3e-2
        assert 1.7 < gaps[-2] / gaps[-1] < 2.6

    r = np.array([0.1, 0.3, 0.7, 0.9])
    assert_allclose(list(map(M, r)), ellipk(1 - r**2) / ellipk(r**2) / 4, rtol=1e-9)
    assert_allclose(pull.K, M(0.3) / M(0.7), rtol=1e-9)
    turned, further, pushed = (
        tmviz.teichmuller_map(near, tmviz.Disk([], landmarks=[0, s])) for s in (0.7j, 0.9, 0.1)
    )
    assert_allclose(turned.K, pull.K, rtol=1e-9)
    assert further.K > pull.K and len(pull.phi.poles) == 2
    assert_allclose(pushed.phi(0.5j), -pull.phi(0.5j), rtol=1e-6)  # the colours change places

    assert all(1.01 / f.K < ratio < f.K / 1.01 for ratio in ratios.values())
    assert_allclose([on_P, on_Q], [1, f.K], rtol=1e-7)

    # The last diagram interpolates between a few weights.
    c, d = sorted(strip.height for strip in (-f.phi).rectangles())
    places = np.array([0, 1, 2, 3, 4, b / (a + b), 3 + c / (c + d), 0.5])
    *drawn, equal_weights = extremal_lengths(Q, places) / extremal_lengths(P, places)
    assert_allclose(drawn, [*ratios.values(), f.K, 1 / f.K], rtol=1e-3)
    assert equal_weights < f.K / 1.01
