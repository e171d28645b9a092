"""Surfaces in space: triangle meshes that are topological disks or spheres, and their maps.

Contract. A `Surface` tidies the mesh that it is given, or refuses it and says where the fault is.
It is flattened conformally onto a `Polygon` or a `Sphere`, by a homeomorphism that is linear on
each face. The core then solves in the plane, and a `SurfaceMap` lifts the result. K is only as good
as the mesh: its error falls with the square of the edges' length, and `Surface.error` estimates it.

Method. A disk gets Sawhney and Crane's boundary first flattening, and a sphere a harmonic function
with a source and a sink. Read surface.py first, and conformal.py for the mathematics.

    surface.py     `Surface`.
    maps.py        `SurfaceMap`, which `teichmuller_map` returns if either end is a surface.
    polyhedron.py  A mesh's edges, angles and Laplacian.
    preparing.py   Runs the next three, on the mesh welded or else as given.
    tidy.py        Welds duplicate vertices, and drops repeated faces and those of no area.
    repair.py      Removes fins and crumbs, and fills holes with the triangles of spanning.py.
    topology.py    Winds all faces one way, or says why a mesh is neither a disk nor a sphere.
    punctures.py   Finds and checks the marks and landmarks.
    flattening.py  Runs the next seven, and gives the map to the plane with its inverse.
    refine.py      Finer meshes of the same polyhedron.
    conformal.py   The two conformal maps, at the vertices.
    long_rim.py    Makes a polygon of a rim that has too many vertices.
    dead_ends.py   Shortens the channels that are too long for that polygon.
    untangle.py    Mends the faces that those flip.
    plane.py       The `Polygon` or `Sphere` that a flattened mesh is.
    locate.py      Finds the face that holds a point.
    accuracy.py    The mesh's share of the error.
    smooth.py      The curved surface that a mesh seems to sample, which that estimate needs.

Meshes are read, written and saved by tmviz/files.

Weak spots. The error is estimated, and not bounded. The estimate knows nothing of detail between
the vertices, of noise, or of misplaced landmarks. The flattening shrinks a closed limb by e for
each radius of its length, so floats cannot hold that of a very long one: from about 18 radii there
is a warning, and from 27, or 50 on a sphere, an error. On a very rough mesh, flipped faces may be
beyond mending.
"""
