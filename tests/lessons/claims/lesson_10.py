import numpy as np
from numpy.testing import assert_allclose
from scipy.cluster.hierarchy import fcluster

import tmviz


def claims(S, T, f, pinned, flattening, lifting, change, most, rolled, d, tree, w):
    assert 1900 < len(S.vertices) < 2200 and len(tmviz.basis(S.flat)) == 7
    assert flattening.K == lifting.K == 1
    assert_allclose(flattening(pinned.punctures), [-1j, 0])
    # The nose shrinks: its share of the disk is less than its share of the face.
    nose, areas = (abs(w + 0.11j) < 0.15)[pinned.faces].all(axis=1), []
    z = flattening(pinned.vertices)
    for points in (pinned.vertices, np.column_stack([z.real, z.imag, 0 * z.real])):
        a, b, c = points[pinned.faces].transpose(1, 0, 2)
        areas.append(np.linalg.norm(np.cross(b - a, c - a), axis=1))
    assert areas[1][nose].sum() / areas[1].sum() < 0.8 * areas[0][nose].sum() / areas[0].sum()

    assert (f(S.punctures) == T.punctures).all() and len(f.flat.phi.poles) == 5
    assert most == T.landmarks[2] and change[most] < 0
    for n, g in rolled.items():
        assert_allclose(g.K, n * np.sin(np.pi / (2 * n)), rtol=1e-9)
        assert_allclose(1 - g.K / (np.pi / 2), np.pi**2 / (24 * n**2), rtol=0.01)
        assert 1 - g.K / (np.pi / 2) < g.error

    groups = fcluster(tree, 0.025, "distance").reshape(3, 3)
    assert d.shape == (9, 9) and (groups[:, 0] == groups.T).all() and len(set(groups[:, 0])) == 3
