"""The geometry of Teichmüller space: coordinates, disks, and surfaces in it that can be drawn.

Contract. A *point* is a map out of a *base* domain. `teichmuller_map` gives the geodesic between
two points (maps/marking.py). A *slice* is a surface of points with a *position*, a complex number,
for each. If the space has at most two dimensions, the slice is all of it. A slice turns a point
into its position and back, and gives geodesics, circles and unit balls as polylines of positions.

Method. Read slices.py first.

    coordinates.py  `coordinates`.
    disk.py         `teichmuller_disk`.
    slices.py       `Slice`, the interface.
    planes.py       The spaces of pentagons, and of triangles with a landmark.
    rays.py         Surfaces that rays from the base sweep out, in polar coordinates.
    hyperbolic.py   Teichmüller disks, and the space of four punctures with its modular tiling.
    choice.py       Which slice suits a point.
    paths.py        A map of spheres as paths of the punctures, which is how an editor holds it.

Weak spots. Lengths have the solver's ten digits, but polylines only those that a picture needs.
That the positions of pentagons are one-to-one is tested, and not proved. A point off a slice is
shown at its true distance from the base, but its direction is only a projection.
"""
