"""Quadratic differentials φ dz², their trajectories, and the flat surfaces that they define.

Contract. φ is holomorphic but for simple poles at the punctures. It is held in the domain's model,
where it is rational; on a half-plane it is real on the axis, and so a differential on the doubled
sphere (the paper's Section 2.1). `basis` is the paper's: Section 3 for spheres, and Sections 7.3
and 8.3 for polygons. Norms and ζ = ∫ √φ dz come from quadrature, to nearly full precision.
Trajectories are for pictures, and stray by 1e-6 to 1e-5 of their length.

Method. Read differentials.py first: it is the public face of the rest.

    rational.py   φ as a sum, which can be added, or in factors, which has a root. Aberth's
                  method leads from the first to the second.
    natural.py    Cut the sphere along a tree through the zeros and poles. ζ maps what is left
                  onto a polygon, whose area is the norm.
    tracing.py    Runge-Kutta steps along φ dz² > 0, in the log of the offset from the nearest
                  zero or pole, so that crowding costs no digits.
    strips.py     Without landmarks, the critical leaves cut a polygon into strips, which ζ makes
                  rectangles. Tracing finds which ends belong together, and integrals their sizes.
    foliation.py  Chooses the leaves to show, and carries them to the domain.
    weave.py      The leaves of both ends of a Teichmüller map at once, fast enough for a drag.

Weak spots. Zeros that nearly meet each other or a pole are taken to meet, since round-off would
split every multiple zero. Under crowding the paper's elements are nearly dependent, and a sum in
which they cancel loses its zeros, and so its norm, to round-off. A critical leaf that passes within
2e-5 of a zero, on the scale of ζ there, is taken to hit it, and the thin strip between is lost. On
a sphere, or around landmarks, most leaves never end: they are cut by length and where they crowd,
so their spacing is rough, and ζ jumps between the cells of neighbouring zeros and poles. With
landmarks a leaf can also cross the boundary unnoticed.
"""
