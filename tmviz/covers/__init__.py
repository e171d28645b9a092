"""Rings, tori and translation surfaces, and the Teichmüller maps between two of one kind.

Contract. Each of these spaces has points that are complex numbers, and a *natural coordinate* ζ in
which it is flat. A map between two has K to 1e-9, takes points both ways, and gives its μ, its two
differentials and its geodesic.

Method. Each has a symmetry of order two: a reflection of a ring, or a half turn of a closed
surface. The extremal map is unique, so it keeps the symmetry. It is therefore the lift of the
extremal map between the two *quotients*, which are rectangles or spheres, and which the core can
solve. If an affine map in ζ fits, that one is extremal, and no quotient is needed.

    space.py          `CoveringSpace`, the base class of the spaces.
    cover.py          `Cover`, the interface between a space and its quotient. Read it first.
    maps.py           `CoverMap`, the result of `teichmuller_map`.
    differential.py   Its φ and ψ.
    gluing.py         A polygon whose opposite sides are glued, and straight lines on it.
    double.py         The two sheets of a closed surface over its sphere.
    slices.py         The affine images of a closed surface, as a disk in Teichmüller space.
    rings/            `Annulus` and `Ring`.
    tori/             `Torus`.
    translation/      `TranslationSurface`.

To add a kind, subclass `CoveringSpace` and `Cover`. If it is a `GluedSpace`, the views in
plots/covers draw it.

Weak spots. Spaces without such a symmetry, such as a torus with three points, need periods on the
surface itself, and are refused. Leaves are traced on the quotient in plain floats, so a very long
and thin surface has none.
"""
