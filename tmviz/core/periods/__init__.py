"""The period method: the Teichmüller map to ten digits, with no mesh.

Contract. Given are two models, and a *motion* of the punctures from one to the other, which fixes
the homotopy class. Find φ and h such that the geodesic along φ ends at the target after the
distance h, in that class. Then K = exp(2h), and `error` bounds its relative error. The caller
refuses an error above 1e-9. A polygon is solved as its double, a sphere with real punctures.
Without landmarks they all stay real: the problem is *on the axis*, and its motion is a `Slide`.

Method. Join the zeros and poles b of φ by a tree. An edge from b_j to b_i has the *log edge*
log(b_i - b_j), and the *period* ∫ √φ dz along it. The map stretches ζ, so it takes a period x + iy
to exp(h) x + i exp(-h) y, and the new periods determine the new b. The code holds their logs.

A *flow* follows the b along the geodesic in this way, in short parts called *legs*. A *shot* is a
flow for a guess of φ and h, compared with the punctures that it should reach, its *aim*. Its *miss*
is the 2-norm of the errors in the log edges of a tree on those punctures, up to a similarity. φ is
*heavy* where it has much of its area ∫ |φ|. A flow runs with a heavy pole, its *pivot* l, moved to
infinity. In a usual run, `shoot_to_target` makes one seed, and calls `newton` and `converge`.

    flow.py           recovers the zeros and poles from the stretched periods. Read it first.
    pivot.py          chooses the pivot.
    necks.py          adds periods that keep the digits of a light neck between heavy parts.
    mirror.py         keeps φ real on the axis.
    shot.py           measures the miss, and finds the step that corrects φ and h.
    infinitesimal.py  solves the convex problem of the φ that gives the punctures a velocity.
    seed.py           makes a first guess, a *seed*, from that problem.
    shooter.py        applies a step to the zeros or to the velocity, and shoots again.
    newton.py         chooses among those steps, and merges the zeros of a degenerate φ.
    shooting.py       aims at the target, or where that fails at places on the way to it.
    same_class.py     checks the braid that the flow performs.
    solution.py       holds the result.

Weak spots. Convergence is measured, not proved. Where parts of a shape compete to set K, or an arm
is long, the miss hardly depends on some zeros, and a solve takes dozens of flows in place of five.
K then has ten digits, but images may have few: see maps/uncertainty.py. The cost of a flow grows
with the crowding, with twisting, and as the square of the number of punctures.
"""
