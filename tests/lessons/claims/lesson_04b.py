import numpy as np
from numpy.testing import assert_allclose
from scipy.integrate import quad

import tmviz


def claims(best_K, tau, sphere, apex, f, affine, mixing, sheared):
    assert_allclose(affine.K, best_K(1j, 0.5 + 1.5j))
    assert_allclose([best_K(1j, 1.25j + 0.75 * u) for u in (1, 1j, -1j)], 2)  # a circle above i
    assert_allclose(mixing.K**0.5, (3 + 5**0.5) / 2)
    assert_allclose([tmviz.SpacePlot(g).position for g in (mixing, sheared)], [0.6 + 0.2j, 1 + 1j])
    assert_allclose([tau(0.5), tau(apex)], [1j, apex])
    assert_allclose([f.K, best_K(1j, apex), f.k], [3**0.5, 3**0.5, 2 - 3**0.5], rtol=1e-9)
    assert_allclose(quad(lambda t: 1 / np.sin(t), np.pi / 3, np.pi / 2)[0], np.log(f.K))

    # τ is the shape of the pillowcase's front, and the formula holds off the real axis.
    assert_allclose(tau(0.2), 1j / tmviz.modulus(tmviz.HalfPlane([0, 0.2, 1, np.inf])))
    old, new = 0.3 + 0.4j, 0.9 - 0.5j
    solved = tmviz.teichmuller_map(sphere(old), sphere(new))
    assert_allclose(solved.K, best_K(tau(old), tau(new)), rtol=1e-9)

    # The leaves cross the seams at 45°, and the drag in the Explorer goes as the text says.
    assert_allclose(f.phi(np.array([0.25, 0.75])).real, 0, atol=1e-9)
    assert_allclose(abs(tau(0.5 + 1j * np.linspace(0, apex.imag, 5))), 1)
    assert_allclose(best_K(1j, tau(0.03)), 2, atol=0.01)
