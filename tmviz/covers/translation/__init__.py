"""Translation surfaces that are centrally symmetric polygons, with opposite sides glued.

Method. The half turn about the centre folds a 2n-gon onto a sphere. There the centre is at
infinity, the sides' midpoints are at b₀, …, b_(n-1), and all vertices are at one point v. The
differential is

    dζ² = C (z - v)^(n - 3) dz² / Π (z - b_j).

The b and infinity are punctures, and so is v if n is even. The integral from v to b_j is half of
side j. These equations are solved by continuation from the regular polygon, whose b are roots of
unity.

    surface.py       `TranslationSurface`.
    cover.py         Its cover: from the polygon to the sphere, and back.
    triangles.py     A triangulation of half the polygon, which gives the way from the regular one.
    periods.py       The continuation.

Weak spots. A surface between two polygons need not be a polygon with the same gluing. `geodesic`
then says so.
"""
