"""Solve a symmetric problem on its quotient, so that the map has the symmetry exactly.

Contract. If both domains have a rotation or a reflection that renumbers their punctures alike, the
Teichmüller map has it too, since it is unique. `solve_reduced` finds a φ that keeps it,
even far down a long arm, where the miss cannot see a lack of symmetry.

Method. On the double of a domain, a rotation is a Möbius map of finite order n. So is a reflection,
once it is followed by the reflection in the boundary. In a coordinate u in which the map is a
rotation about 0, the quotient has the coordinate u^n. Its punctures are the orbits of the double's,
and 0 and infinity. The core solves that smaller problem, and φ is pulled back from it. The caller
checks that φ, and its homotopy class, by one shot on the whole double.

    isometries.py  finds the symmetries that two domains share. Read it first.
    quotient.py    passes to the quotient by one of them, and pulls a differential back.
    reduction.py   does so for all of them, and solves the problem that is left.

Weak spots. Only rigid motions of the plane are found, and not those of a polygon with a slit or
with two marks at infinity. A problem with `paths` or `braid` is solved whole.
"""
