"""Choose corresponding marks on two bounded polygons, so that there is a map to solve for.

`match` returns the same two regions, each with n marks. It keeps the marks that the user chose,
and is deterministic. The boundaries are aligned as curves, by their elastic distance, and the marks
then go to corners that both curves have, well apart.

The marks are not chosen to make K least, because sliding them freely always ends at a conformal
map, with K = 1. So K depends on n, and the distances between matched pairs need not obey the
triangle inequality. `match_all` gives each shape of a collection one set of marks, and then they
do. Landmarks play no part in the choice.

    polygons     `match`: the steps in order; start here
    collection   `match_all`: marks passed along a tree of similar shapes
    curve        a boundary by arc length, with its corners
    align        the elastic alignment of two curves
    similarity   recognising near copies
    pairs        scoring and selecting the pairs of points that become marks
    necks        keeping a copy's marks from measuring a thin neck
"""

from .collection import match_all
from .polygons import DEFAULT_MARKS, checked_count, correspond, match, matched

__all__ = ["DEFAULT_MARKS", "checked_count", "correspond", "match", "match_all", "matched"]
