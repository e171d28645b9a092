"""Tori with up to two marked points.

Method. A half turn fixes the one point, or swaps the two. Weierstrass's function ℘ about its centre
is the map to the quotient, a sphere with four or five punctures. With fewer than two points the
extremal map is affine, and needs no sphere.

    torus.py      `Torus`.
    cover.py      Its cover, for a choice of two generators of the lattice.
    lattice.py    Weierstrass's functions.
"""
