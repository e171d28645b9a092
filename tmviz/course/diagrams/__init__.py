"""The labelled diagrams of the lessons.

A diagram is a function that takes no arguments and returns a `Picture`. Each module lists its
diagrams in `__all__`, and `diagram` finds one by the function's name, with spaces for underscores.
So a diagram is added by listing it there. They are drawn with the helpers in ../pen.py.

Labels are placed by hand, with shifts in pixels, so a longer label may overlap its neighbour.
tests/course/test_diagrams.py checks that none does.

    dilatation.py        lesson 1: what μ measures, and Grötzsch's rectangles
    conformal.py         lesson 2: prevertices, and the modulus
    leaves.py            lesson 3: the leaves of a quadratic differential
    stretches.py         lesson 4: the proof of Teichmüller's theorem
    extremal_length.py   lesson 4a: families of curves
    torus.py             lesson 4b: tori, and the pillowcase
    coefficients.py      lesson 4c: coefficients up to equivalence
    infinitesimal.py     lesson 5: classes of coefficients, and convex programs
    iteration.py         lessons 6 and 6a: the paper's step
    spheres.py           lesson 7: homotopy classes, and Dehn twists
    braids.py            lesson 7a: braids on three strands
    curves.py            lessons 7b and 7c: a cylinder, an ideal quadrilateral and a collar
    geodesics.py         lessons 8 and 8a: geodesics, periods, and a Teichmüller disk
    octagons.py          lesson 8b: a cone point, two cylinders, and the L-shaped table
    surfaces.py          lesson 10: flattening a mesh
"""

import pkgutil
from collections.abc import Callable
from functools import cache
from importlib import import_module

from ...errors import InputError
from ...plots.picture import Picture

# Names that students' copies of earlier editions of the lessons use, and the diagrams they mean.
ALIASES = {"fences": "leaves are shortest"}


def diagram(name: str) -> Picture:
    """Draw one of the course's labelled diagrams.

    Parameters
    ----------
    name : str
        The diagram's name, as a lesson gives it, such as "circle and ellipse".

    Returns
    -------
    Picture
        It shows itself in a notebook, and has `save` and `figure`.

    Raises
    ------
    InputError
        If there is no diagram of that name. The message lists the names.

    Examples
    --------
    >>> diagram("two halves")
    Picture(The square; Its image has the modulus 2)
    """
    if not isinstance(name, str) or ALIASES.get(name, name) not in catalogue():
        raise InputError(
            f"There is no diagram {name!r:.40}. Choose from: {', '.join(catalogue())}."
        )
    return catalogue()[ALIASES.get(name, name)]()


@cache
def catalogue() -> dict[str, Callable[[], Picture]]:
    """The function that draws each diagram, by the diagram's name."""
    topics = [import_module(f".{found.name}", __name__) for found in pkgutil.iter_modules(__path__)]
    return {
        name.replace("_", " "): getattr(topic, name) for topic in topics for name in topic.__all__
    }
