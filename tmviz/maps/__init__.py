"""The calls that solve for a map, and the maps that they return.

Contract. The core finds a geodesic, or a step of the paper's iteration, between the models of two
domains. This package makes a map of it, between the domains themselves: one that takes scalars and
arrays, works up to and on the boundary, and gives NaN outside. A Teichmüller map also gives its μ,
its two differentials, and the map to any point of its geodesic. The words model, chart and anchor
are defined in the openings of core/domains and core/numerics.

Method. In ζ = ∫ √φ dz a Teichmüller map is an affine stretch. The core's flow
(core/periods/flow.py) moves the zeros and poles of φ under that stretch. Any other point is
transported along the same flow, by solving for the point that has its stretched ζ. Stopping the
flow early gives a point of the geodesic. Read solving.py first, and then teichmuller.py.

    solving.py                `teichmuller_map`, for every kind of space.
    period_method.py          Runs the core's period method, and says why if that fails.
    warm_start.py             Starts it from the solution of a nearby problem.
    few_marks.py              Completes its solution if there are fewer than three marks.
    teichmuller.py            Its result, `TeichmullerMap`; and `geodesic`.
    domain_map.py             The base class of maps between plane domains, which passes to their
                              charts and back.
    composition.py            `Composition`, the map g @ f.
    marking.py                A map's homotopy class, and the geodesic between two such classes.
    points.py                 Checks what a user gives as points of one Teichmüller space.
    transport.py              Moves any point along the flow.
    neck_primitive.py         Keeps the digits of a point in a light neck.
    uncertainty.py            Estimates the error of each image, and warns of a large one.
    warp.py                   Carries a picture's pixels across a map.
    terminal_differential.py  The differential ψ on the target, cut into the images of φ's
                              rectangles.
    morph.py                  Gives a point of the geodesic a shape like those at its ends. A
                              polygon's turning angles are mixed linearly from the two.
    boundary_corners.py       The corners that it mixes.
    crowded.py                Spheres and half-planes that keep the digits of close punctures.
    space_map.py              Maps with an end that is not in the plane, such as a surface.
    iteration.py              `iterate`, which runs the paper's algorithm, and its `Step`.
    paper_method.py           Checks its problem, and makes the starting map.
    mesh_points.py            A step's map at anchored points.
    step_solution.py          The solution for a step's μ, and how far it misses the punctures.
    pseudo_anosov.py          `pseudo_anosov`, the map of a braid, found by tmviz/braids.
    modulus.py                `modulus`, of a quadrilateral.

Weak spots. Images can have fewer digits than K, and far down a long arm they may have none.
`uncertainty` shows that, by a seeded random test that is no proof. A polygon along a geodesic may
overlap itself, and the `error` of the map to it may exceed 1e-9.
"""
