"""Quadratic differentials φ dz² on a domain, their trajectories, and their flat surfaces.

Contract. φ is holomorphic but for simple poles at the punctures, and is real along the boundary.
core/differentials holds it in the domain's model, where it is rational, and finds its zeros and its
norm. This package gives it values in the domain itself, trajectories, the natural coordinate ζ = ∫
√φ dz, and a decomposition into rectangles. ζ comes from quadrature, to nearly full precision.
Trajectories that end are traced for pictures, and stray by 1e-6 to 1e-5 of their length. For those
that do not, each step is put back on its trajectory.

Words. Model, chart and anchor are defined in the openings of core/domains and core/numerics.

- A *leaf* is a trajectory. It is horizontal if φ dz² > 0 along it, and vertical if φ dz² < 0.
- A *critical* leaf starts at a zero or pole. A *prong* is a direction in which one starts.
- Leaves are *endless* if they never reach the boundary, as on a sphere or around a landmark.
- A *transversal* is a vertical arc at which horizontal leaves are stopped: a vertical side of the
  boundary or, where leaves are endless, a *segment* of a vertical critical leaf.
- The *height* Y of a point on a transversal is the length along all transversals up to it.
- A *strip* is a band of horizontal leaves between two transversals. ζ maps it onto a rectangle.
- A *seam* is an edge along which two strips are glued.

Lengths, heights and areas are those of the metric |φ|.

Method. Read quadratic_differential.py first: it is the public face of the rest.

    quadratic_differential.py  `QuadraticDifferential` and `basis`.
    typed.py                   `differential`, which fits a function that a user gives.
    basis_forms.py             The paper's bases: Section 3 for spheres, 7.3 and 8.3 for polygons.
    zeros.py                   Factors a sum of such elements.
    foliation.py               Takes the results of the modules below to the domain.
    tracing.py                 Runge-Kutta steps along φ dz² > 0, in the log of the offset from the
                               nearest zero or pole, so that crowding costs no digits.
    measured_leaves.py         Exact lengths along traced leaves, and the points where they cross.
    flat_boundary.py           The horizontal and vertical sides of the boundary.
    vertical_segments.py       Chooses the segments, if leaves are endless.
    transversals.py            Joins those sides and segments, and follows leaves to them.
    strips.py                  The critical leaves cut the domain into strips. Tracing finds which
                               ends belong together, and integrals give their sizes.
    layout.py                  Lays the rectangles out in the plane of ζ, with their seams.
    outlines.py                The outline of each strip in the domain.
    even_spacing.py            Leads endless leaves from strip to strip, at even distances.
    paired_leaves.py           The leaves at both ends of a Teichmüller map, fast enough to redraw
                               during a drag.

Weak spots. Zeros that nearly meet each other or a pole are taken to meet, since round-off would
split every multiple zero. Under crowding the elements of the paper's basis are nearly dependent,
and a sum in which they cancel loses its zeros, and so its norm, to round-off. A critical leaf that
passes within 2e-5 of a zero, on the scale of ζ there, is taken to hit it, and the thin strip
between is lost. For an endless leaf that distance is 1e-8. Endless leaves cannot be spaced quite
evenly, and some must stop. Their cost grows with the punctures: about a second for ten, and up to
half a minute for forty.
"""
