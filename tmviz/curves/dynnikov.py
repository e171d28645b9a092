"""Curves among numbered places on a line, in exact integers: words, coordinates and untangling.

A ray runs straight down from each place, and another straight up. A curve's *word* has the letter k
for each time that it crosses the ray below place k from left to right, and -k for the way back.
Places are counted from 1. The curve's *coordinates* are Dynnikov's, as in core/homotopy/braids.py:
for each place, x is half of (crossings below it - crossings above it), and y is half of (strands on
its left - strands on its right). They name the curve's class, and those of disjoint curves add up.

A *round* curve surrounds consecutive places, and has x = 0 throughout.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain, combinations, pairwise, product
from math import log

from ..core.homotopy.braids import Word, act_on_curves
from ..core.numerics.work import checkpoint
from ..errors import ConvergenceError

Coordinates = tuple[tuple[int, int], ...]

# To follow a slide costs about as much as this many letters, in addition to its own.
SLIDE_COST = 2
SHORT_SLIDE = 4  # letters; longer slides are searched only if no short one helps


def cyclically_reduced(word: Iterable[int]) -> Word:
    """The word without the letters that cancel, also between its end and its start.

    >>> cyclically_reduced([3, 1, 2, -2, 2, -3])
    [1, 2]
    """
    kept: Word = []
    for letter in word:
        if kept and kept[-1] == -letter:
            kept.pop()
        else:
            kept.append(letter)
    k = 0
    while 2 * k < len(kept) and kept[k] == -kept[-1 - k]:
        k += 1
    return kept[k : len(kept) - k]


def coordinates_of(word: Word, places: int) -> Coordinates | None:
    """The coordinates of a cyclically reduced word; None if its class has no simple curve.

    >>> coordinates_of([1, 3], 3), coordinates_of([1, -2], 3)
    (((0, -1), (-1, 0), (0, 1)), None)
    """
    excess, strands = [0] * (places + 1), [0] * (places + 1)
    crossed = []  # the place of each ray in turn, be it above or below
    for letter, following in pairwise(word + word[:1]):
        # Gap k lies between the places k and k + 1. From one gap to the next, the curve goes above.
        here, there = abs(letter) - (letter < 0), abs(following) - (following > 0)
        above = range(here + 1, there + 1) if here < there else range(here, there, -1)
        crossed += [abs(letter), *above]
        excess[abs(letter)] += 1
        for place in above:
            excess[place] -= 1
    for a, b in pairwise(crossed + crossed[:1]):
        strands[min(a, b)] += a != b
    found = tuple(
        (excess[k] // 2, (strands[k - 1] - strands[k]) // 2) for k in range(1, places + 1)
    )
    return found if _same_cycle(word, word_of(found)) else None


def _same_cycle(word: Word, other: Word) -> bool:
    """Whether two words are equal, but for their starting point and their direction."""
    twice, forwards, backwards = (
        f" {' '.join(map(str, w))} " for w in (word * 2, other, [-k for k in other[::-1]])
    )
    return len(word) == len(other) and (forwards in twice or backwards in twice)


def strand_counts(curve: Sequence[tuple[int, int]]) -> list[int]:
    """How many strands of the curve run through each gap, from the left of all places."""
    return list(accumulate((-2 * y for _, y in curve), initial=0))


def complexity(curve: Sequence[tuple[int, int]]) -> int:
    """The strands in all gaps. Of a curve's images under braids, round ones have least."""
    return sum(strand_counts(curve))


def word_of(curve: Coordinates) -> Word:
    """The word of a curve, found by following one strand until it closes up."""
    strands, word = strand_counts(curve), []
    first = next((gap for gap, count in enumerate(strands) if count), 0)
    gap, depth, way = first, 0, 1  # the strand with `depth` others above it, heading right
    for _ in range(sum(strands)):
        place = gap + (way > 0)
        x, y = curve[place - 1]
        # Strands pass above the place, or turn back around it, or pass below it.
        turning, above = 2 * max(way * y, 0), min(strands[place - 1 : place + 1]) // 2 - x
        if depth >= above + turning:
            word.append(way * place)
            gap, depth = gap + way, depth - 2 * way * y
        elif depth >= above:
            word.append(way * place * (1 if 2 * (depth - above) >= turning else -1))
            depth, way = 2 * above + turning - 1 - depth, -way
        else:
            gap += way
        if (gap, depth, way) == (first, 0, 1) or not 0 <= depth < strands[gap]:
            break
    return word


def acted_on(curve: Coordinates, braid: Iterable[int]) -> Coordinates:
    """The curve's image under a braid."""
    return tuple(act_on_curves(curve, braid))


def union(curves: Iterable[Coordinates]) -> Coordinates:
    """The coordinates of disjoint curves together."""
    return tuple((sum(x for x, _ in at), sum(y for _, y in at)) for at in zip(*curves))


def span(curve: Coordinates) -> range:
    """The places that a round curve surrounds, counted from 0."""
    ends = [k for k, (_, y) in enumerate(curve) if y]
    return range(ends[0], ends[-1] + 1)


def untangling(curve: Coordinates) -> list[Word]:
    """Slides that make disjoint curves round. A *slide* takes one point past some others.

    Each is the one that lowers the complexity most for its cost. If none lowers it, a half twist of
    several points does, as in Dynnikov and Wiest, "On the complexity of braids".
    """
    slides: list[Word] = []
    while any(x for x, _ in curve):
        checkpoint()
        size = complexity(curve)
        for moves in (_slides(curve, SHORT_SLIDE), _slides(curve, len(curve)), _half_twists(curve)):
            gain, move = max(
                (log(size / new) / sum(SLIDE_COST + len(slide) for slide in move), move)
                for move, new in moves
            )
            if gain > 0:
                break
        else:
            raise ConvergenceError("This curve could not be untangled. Try a simpler one.")
        slides += move
        curve = acted_on(curve, chain(*move))
    return slides


def _slides(curve: Coordinates, longest: int) -> Iterator[tuple[list[Word], int]]:
    """Each slide of up to `longest` letters, in a list, with the complexity that it leaves."""
    places = span(curve)
    for k in places:
        for letters in (range(k + 1, places.stop), range(k, places.start, -1)):
            for sign in (1, -1):
                slide, image = [sign * letter for letter in letters[:longest]], curve
                for count, letter in enumerate(slide, 1):
                    image = acted_on(image, [letter])
                    yield [slide[:count]], complexity(image)


def _half_twists(curve: Coordinates) -> Iterator[tuple[list[Word], int]]:
    """Each half twist of consecutive places, as slides, with the complexity that it leaves."""
    for (first, last), sign in product(combinations(span(curve), 2), (1, -1)):
        move = [[sign * (k + 1) for k in range(first, end)] for end in range(last, first, -1)]
        yield move, complexity(acted_on(curve, chain(*move)))


def intersection_number(curve: Coordinates, other: Coordinates) -> int:
    """The least number of points in which a simple closed curve must meet other curves.

    A braid makes the first one round, at the left end. Of the strands in the gap on its right, only
    those that go around all of its places do not cross it.
    """
    braid = [letter for slide in untangling(curve) for letter in slide]
    inside = span(acted_on(curve, braid))
    braid += [k for start in range(inside.start, 0, -1) for k in range(start, start + len(inside))]
    other = acted_on(other, braid)
    strands = strand_counts(other)
    passing = [min(strands[k : k + 2]) // 2 - abs(other[k][0]) for k in range(1, len(inside))]
    return strands[len(inside)] - 2 * min(strands[1] // 2, *passing)
