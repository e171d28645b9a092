import numpy as np
from numpy.testing import assert_allclose


def claims(X, stretch, t, shear, f, both):
    assert_allclose([*X.cone_angles, stretch.K], [6 * np.pi, 2])
    assert_allclose([shear.K, both.K**0.5], 25.27, atol=0.005)

    side = abs(X.vertices[1] - X.vertices[0])
    for start, circumference in (0.1j, 1 + 2**0.5), (0.6j, 2 + 2**0.5):
        assert_allclose(X.flow(start, 1, side * circumference)[-1][-1], start, atol=1e-12)

    assert_allclose(X.flat.points[:5], [1, -1j, -1, 1j, 0], atol=1e-10)
    assert_allclose(shear.target.flat.points[:5], [1, 1j, -1, -1j, 0], atol=1e-10)

    zeros = f.phi.zeros
    assert len(set(zeros.round(3))) == 4 and X.separation(zeros, X.vertices[0]).min() > 0.1
    assert_allclose(np.sort(zeros), np.sort(-zeros), atol=1e-9)
    # The image of a side is no side.
    image, (a, b) = f(X.vertices[:2] @ [0.75, 0.25]), f.target.vertices[[[0, 4], [1, 5]]]
    assert np.abs(((image - a) / (b - a)).imag).min() > 1e-3
