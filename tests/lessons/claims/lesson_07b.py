import numpy as np
from numpy.testing import assert_allclose

import tmviz
from tmviz import Curve, Sphere, extremal_length


def claims(alpha, beta, gamma, T, three, typed, pair, shared, costs, twist, plait, ratios):
    assert alpha.intersections(beta) == beta.intersections(gamma) == gamma.intersections(alpha) == 2
    assert three[1] != three[2] and three[1].surrounded == three[2].surrounded
    near, far = (Sphere([0, z, *T.punctures[2:]]) for z in (0.3 + 0.06j, 1.7 + 0.06j))
    short, usual, long = (extremal_length(Curve.around(D, [0, 1])) for D in (near, T, far))
    assert short < usual < long

    z = 0.3 + 0.4j
    for phi, curve in ((typed[0], alpha), (typed[2], gamma)):
        assert_allclose(np.angle(tmviz.jenkins_strebel(curve)(z) / phi(z)), 0, atol=1e-9)

    blue = [phi.cylinders()[0] for phi in shared]
    shares = [c.circumference * c.height / phi.norm for c, phi in zip(blue, shared)]
    assert shares == sorted(shares, reverse=True)
    assert all(c.circumference > extremal_length(c.curve) for c in shared[1].cylinders())
    assert_allclose(shared[1].norm, extremal_length(pair), rtol=1e-9)

    assert_allclose(*np.array(costs).T, rtol=1e-9)
    assert twist.push(alpha) == alpha
    assert_allclose([extremal_length(twist.push(beta)), twist.K], [10, 3 + 8**0.5], rtol=1e-9)
    assert_allclose(ratios[:3], [4 / 2, 26 / 4, 178 / 26], rtol=1e-9)
    assert ratios == sorted(ratios) and 0 < plait.K - ratios[-1] < 1e-6
