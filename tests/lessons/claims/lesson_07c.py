import numpy as np
from numpy.testing import assert_allclose

from tmviz import extremal_length, hyperbolic_length


def claims(alpha, curvature, horn, pairs, table, f, curves, ratios):
    assert_allclose(curvature, -1, atol=1e-4)
    assert (np.diff(horn) > 0).all() and 0.98 < horn[-1] < 1
    assert_allclose(hyperbolic_length(alpha), 2 * np.log(3 + 8**0.5), rtol=1e-10)
    # The diagram draws the geodesic as this circle.
    assert_allclose(np.abs(alpha.geodesic() + 1), 2**0.5, rtol=1e-5)
    assert hyperbolic_length(pairs[2]) < hyperbolic_length(pairs[0])

    short, crossed, long, extremal = np.array(table).T
    assert (long - crossed > 2).all() and (long - crossed < 3).all()
    assert (np.diff(extremal / short) < 0).all() and 1 < extremal[-1] / short[-1] < 1.15

    for curve in curves:
        length = hyperbolic_length(curve)
        assert length**2 / (6 * np.pi) <= extremal_length(curve) <= length / 2 * np.exp(length / 2)
    flat, hyperbolic = np.log(ratios).T / np.log(f.K)
    assert -1 < flat.min() < -0.9 and 0.9 < flat.max() < 1
    assert np.abs(hyperbolic - flat / 2).max() < 0.15
