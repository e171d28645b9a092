import numpy as np
from numpy.testing import assert_allclose

import tmviz


def claims(
    d, disk, v, w, S, one, two, b, back, x, tall, ratio, in_disk, in_pentagons, side, around
):
    assert_allclose(d(disk(v), disk(w)), np.arctanh(abs((w - v) / (1 - np.conj(v) * w))))
    positions = [tmviz.SpacePlot(f).position for f in (one, two, tall, tall @ one, tall @ two)]
    assert_allclose(positions, [1 + 1j, (-1 + 1j) / 2, 3j, 1 + 3j, 3j / (1 - 3j)])
    assert_allclose(one.K, (3 + 5**0.5) / 2)

    stretch = np.log((3 + 5**0.5) / 2)
    assert_allclose([d(S, b), d(S, b @ b) / 2, d(back, b) / 2], stretch)
    assert d(x, x @ b) > stretch + 0.1
    assert_allclose(abs(tmviz.SpacePlot(b).position - 0.5), 5**0.5 / 2)  # the axis's half circle

    large = [ratio(*(tmviz.geodesic(u, 1) for u in rays)) for rays in (in_disk, in_pentagons)]
    assert large[0] < 0.3 and 0.47 < large[1] < 0.5
    assert 11 < 12 * side / 1.25 < 12.5 and 7 < around / 1.25 < 7.3
