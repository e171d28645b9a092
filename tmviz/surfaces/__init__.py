"""Surfaces in space. A surface is one more chart: flatten it, and the core does the rest.

The result is only as good as the mesh: its error falls with the square of the edges' length, and is
estimated, not bounded. Floats cannot hold the flattening of a very long limb.

    polyhedron   a mesh's edges, angles and Laplacian
    tidy         welding, and dropping what is spare
    topology     one winding; and why a mesh is neither a disc nor a sphere
    refine       finer meshes of the same surface
    smooth       the curved surface that a mesh seems to sample
    conformal    the two flattenings: start here for the mathematics
    untangle     mending flipped faces
    plane        the Polygon or Sphere that a flattened mesh is
    locate       from a point to its face
    flattening   all this as a chart, with its inverse
    accuracy     the mesh's share of the error
    surface      `Surface`
    maps         `SurfaceMap`, and the `teichmuller_map` that takes surfaces too
    formats, reading, saving     files
"""
