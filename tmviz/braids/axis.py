"""Find the axis of a pseudo-Anosov braid: the geodesic that it slides along itself, by log λ.

The geodesic from any sphere to its image bends towards the axis, so its midpoint is nearer to the
axis than its ends. Repeating that converges only linearly. But soon the geodesic, closed up into a
loop, has the same integer matrix as the axis (monodromy.py). That matrix gives the exact periods,
and one continuation to them (period_continuation.py) gives all the digits.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..core.differentials.rational import Factored
from ..core.domains.punctured import Sphere
from ..core.homotopy.braids import Word
from ..core.homotopy.motion import Motion, pose
from ..core.numerics.arrays import INFINITY, Array
from ..core.numerics.immutable import cached
from ..core.periods.flow import COARSE, Flow, Stalled, flow
from ..core.periods.pivot import heaviest
from ..core.periods.shooter import Shooter
from ..core.periods.shooting import shoot_to_target
from ..core.periods.shot import NEAR, Shot
from .monodromy import eigenperiods
from .period_continuation import continue_to_periods, repivoted
from .tracks import puncture_track, word_of
from .words import inverse, is_central, permutation

ROUNDS = 30  # of moving to the midpoint; nearly all braids need one or two
# Each round's solve has this factor times the last one's tolerance, down to the second number.
TIGHTENING, TIGHTEST = 0.6, 1e-4


@dataclass(frozen=True, eq=False)
class Orbit:
    """A closed orbit of the flow, which starts at the differential `phi`, pivoted on l.

    `stretch` is λ. After the distance log λ, puncture i is where puncture `permuted[i]` began.
    """

    phi: Factored
    l: int
    permuted: Array
    stretch: float

    @cached
    def flow(self) -> Flow:
        """The flow once around the orbit."""
        return flow(self.phi, float(np.log(self.stretch)))

    @cached
    def frames(self) -> Array:
        """The punctures' track once around the orbit, ending exactly where it began."""
        frames = puncture_track(self.flow.legs, self.l)
        return close_loop(frames, self.permuted)

    def restarted_at(self, phi: Factored) -> "Orbit":
        """The same orbit, started at another of its differentials.

        The flow has brought `phi` there with some error, which this removes.
        """
        phi, _, l = repivoted(phi, self.l, heaviest(phi))
        near = replace(self, phi=phi, l=l)
        goal = eigenperiods(near.flow.legs, l, self.permuted, self.stretch, 0)
        phi, l, _ = continue_to_periods(phi, l, goal)
        return replace(self, phi=phi, l=l)


def close_loop(frames: Array, permuted: Array) -> Array:
    """Extend a track by a similarity that puts each puncture i where `permuted[i]` began."""
    end = frames[0][np.ix_(permuted, permuted)]
    turn = np.log(np.vdot(frames[-1], end) / np.vdot(frames[-1], frames[-1]))
    turning = np.exp(turn * np.array([1 / 3, 2 / 3, 1]))  # by at most 60° at once
    return np.concatenate([frames, turning[:, None, None] * frames[-1], [end]])


def join_tracks(*tracks: Array) -> Array:
    """Join tracks end to end, each rotated and scaled to begin where the one before it ends."""
    whole = tracks[0]
    for frames in tracks[1:]:
        factor = np.vdot(frames[0], whole[-1]) / np.vdot(frames[0], frames[0])
        whole = np.concatenate([whole, frames * factor])
    return whole


def find_axis(
    word: Word, strands: int, stretch: float, progress: Callable[[float], object]
) -> Orbit | None:
    """A closed orbit whose braid is proved conjugate to the word; None if none is found.

    `stretch` is the word's λ. The braids are compared up to full twists.
    """
    permuted = permutation(word, strands)
    for approach, shot in _approximate_axes(word, strands, progress):
        with suppress(Stalled, np.linalg.LinAlgError):
            legs, k = shot.flow.legs, len(shot.flow.legs) // 2
            goal = eigenperiods(legs, shot.l, permuted, stretch, k)
            phi, l, steps = continue_to_periods(legs[k].start, shot.l, goal)
            orbit = Orbit(phi, l, permuted, stretch)
            to_leg = [puncture_track(legs[:k], shot.l)] if k else []
            to_orbit = word_of(join_tracks(approach, *to_leg, *steps, orbit.frames[:1]))
            around = word_of(join_tracks(approach, *to_leg, *steps, orbit.frames))[len(to_orbit) :]
            if is_central(to_orbit + around + inverse(word + to_orbit), strands):
                return orbit
    return None


def _approximate_axes(
    word: Word, strands: int, progress: Callable[[float], object]
) -> Iterator[tuple[Array, Shot]]:
    """Rough geodesics from a sphere to its image, each starting at the midpoint of the last.

    The first sphere has its punctures in a row. Each geodesic comes with the track that leads from
    that sphere to its start.
    """
    row, permuted = Sphere([*range(strands), INFINITY]), permutation(word, strands)
    motion = pose(row, row, None, word, None)[2]
    assert motion
    approach, shooter, last = motion.frames[:1], Shooter(row.model, motion, progress), None
    for count in range(ROUNDS):
        if not (shot := shoot_to_target(shooter, last, max(NEAR * TIGHTENING**count, TIGHTEST))):
            return
        yield approach, shot
        h, l = shot.flow.h / 2, shot.l
        first = flow(shot.flow.start, h, shot.flow.tol)
        second = flow(first.end, h, shot.flow.tol)
        to_middle, rest = puncture_track(first.legs, l), puncture_track(second.legs, l)
        # The next problem leads from the midpoint to its image: along the second half of this
        # geodesic, and then along the image of the first half.
        approach, image = join_tracks(approach, to_middle), to_middle[:, permuted][:, :, permuted]
        shooter = Shooter(replace(row.model, D=rest[0]), Motion(join_tracks(rest, image)), progress)
        shooter.done = Motion(rest).length / shooter.motion.length
        last = shooter.shoot(first.end, l, h, COARSE)
