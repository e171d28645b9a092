"""Simple curves up to homotopy, and their extremal and hyperbolic lengths.

Contract. A `Curve` is a class of loops, or of arcs from side to side, on a plane domain. Equality,
intersection numbers, and images under Teichmüller maps are exact, in integers. An extremal length
has nine digits and a hyperbolic one eight, or else ConvergenceError is raised.

Method. All work is done on a sphere: the domain itself, or its double. There an arc becomes one
closed curve, and a loop becomes two. These are the curve's *parts*. Read dynnikov.py and plane.py
first, which define a part's word and coordinates, and then curve.py.

    dynnikov.py        Words, coordinates, intersection numbers, and the braid that untangles.
    plane.py           The plane of the double, and paths between it and the domain.
    reading.py         From a polyline, or a choice of punctures, to words.
    curve.py           `Curve`.

    heights.py         Finds the Jenkins-Strebel differential with given heights, by its periods.
    extremal.py        `extremal_length` and `jenkins_strebel`.
    cylinders.py       `Cylinder`, and its leaves.
    twists.py          `dehn_twist`.
    kerckhoff.py       Curves whose ratios under a Teichmüller map approach K.

    cusps.py           The differential equation of the hyperbolic metric, near each puncture.
    uniformization.py  Finds its accessory parameters, and from them densities and lengths.
    geodesics.py       Traces closed geodesics, and the curves at a given distance from them.
    hyperbolic.py      `hyperbolic_length`, `hyperbolic_density`, and collars.

Weak spots. The time grows with the number of a curve's strands, which is exponential in the length
of its braid. Where a Jenkins-Strebel differential is below 1e-12 of its size, as far down a dead
end, the periods do not fix its zeros. A map that is no Teichmüller map is sampled along the curve's
geodesic, so a rough one may be refused. No proof says that Newton's method finds the accessory
parameters from its start; but it is checked that what it finds is the hyperbolic metric.
"""
