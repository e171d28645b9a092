"""Annuli, and rings between two polygons.

Method. A ring is conformal to the annulus exp(-H) < |w| < 1, and so, by w = exp(iu), to the strip
0 < Im u < H with the period 2π. Its modulus is H / 2π. The natural coordinate ζ is u, shifted so
that any marked point has Re ζ = 0. The reflection in that line folds the ring onto a rectangle.
With a point inside, the rectangles have five marks. Otherwise the map is Grötzsch's stretch of Im
ζ.

The map from the strip is Schwarz and Christoffel's for an annulus: see Henrici, *Applied and
Computational Complex Analysis*, volume 3, section 17.5. Its parameters are found by Newton's
method. The first guess comes from the ring cut open, which is a polygon that the core can map.

    ring.py         `Annulus` and `Ring`.
    boundaries.py   Checks the two polygons, and cuts the ring open.
    form.py         The derivative of the map from the strip, and its integrals.
    parameters.py   Newton's method for its parameters.
    guess.py        The first guess for those, and for the preimage of a point.
    chart.py        The map and its inverse.
    cover.py        The fold onto the rectangle.
    morph.py        A ring between two others, for the geodesic.

Weak spots. The ring that is cut open must be under about 220 times as long as it is wide. A point
far down a dead end has a ζ that floats cannot tell from its neighbours'; a map to it warns.
"""
