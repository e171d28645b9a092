import numpy as np
from numpy.testing import assert_allclose
from scipy.cluster.hierarchy import fcluster

import tmviz


def claims(A, B, f, Ks, moves, shapes, tree, folder, again, stops, smile, photo, warped):
    assert len(A.vertices) != len(B.vertices) and round(f.K, 1) == 1.5
    assert Ks[0] == 1 and (np.diff(Ks) > 0).all()
    assert_allclose([Ks[-1], moves.K], [f.K, 1.2908453448], rtol=1e-9)
    marks = list(f.target.marked)
    marks[1] = marks[2] - 1  # slid up to its neighbour
    assert tmviz.teichmuller_map(f.source, tmviz.Polygon(f.target, marked=marks)).K > f.K + 1
    families = zip(shapes, fcluster(tree, 3, "maxclust"))
    assert len({(name[0], family) for name, family in families}) == 3
    assert {path.suffix for path in folder.iterdir()} == {".png", ".json", ".csv", ".pdf"}
    assert_allclose(again(f.source.vertices.mean()), f(f.source.vertices.mean()), rtol=1e-9)
    assert_allclose([stop.K for stop in stops], f.K ** np.linspace(0, 1, 4), rtol=1e-9)
    assert warped.shape == photo.shape and warped.dtype == photo.dtype
    assert abs(smile(150 + 270j) - (150 + 270j)) > 1  # the cap has moved
