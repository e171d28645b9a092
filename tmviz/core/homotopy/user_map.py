"""A starting map h that the user gives as a function, and its homotopy class."""

from collections.abc import Callable

import numpy as np

from ...errors import InputError, listed
from ..domains.domain import Domain
from ..numerics.anchored import spacing
from ..numerics.arrays import Array, complex_array
from .motion import FRAME, SLACK, Motion, Slide, motion_through

Map = Callable[[Array], Array]
FOLDS = (
    "start= folds the domain, so it is not an orientation-preserving homeomorphism, or it is too "
    "wild to be sampled. Correct or smooth it, or give paths= or braid=."
)
NOT_ONTO = (
    "start= does not map the source onto the target, boundary to boundary. "
    "Correct it, or leave it out to have a starting map made."
)
LINEAR = 1e-5  # h is taken as linear on this share of the spacing; its differences keep 11 digits
SAMPLES = 400  # equal steps of t; one falls in any annulus wider than 1 / 400 of the way across
MAX_SAMPLES = 20_000  # bounds the memory; a twist takes about 2π / FRAME samples, or twice that
OFF_AXIS = 1e-4  # a boundary point's image may miss by this share of its distance from a puncture


def motion_of(P: Domain, Q: Domain, h: Map) -> Motion:
    """A motion in the class of h, by Alexander's trick.

    As t falls from 1, h_t(z) = (h(c + t (z - c)) - h(c)) / t stays injective and tends to a linear
    map; the punctures move as their images do. So h is only sampled, on the segments from c to
    them. Sampling cannot exclude a twist hidden in an annulus so thin that no sample falls in it:
    the class is then that of h without the twist, and nothing shows it.
    """
    Q = with_auxiliary_images(P, Q, h)
    H, model = between_models(P, Q, h), P.model
    if model.real == len(model.D):
        return Slide(np.array([model.D, Q.model.D]))
    z, unit = model.positions[: model.unmirrored], spacing(model.D)[0]
    # h may have a corner at a puncture, so c is a generic point beside one; on the axis, if any.
    c = z[0] + 0.2718 * unit

    def frames(t: Array) -> Array:
        w = H(c + t[:, None] * (z - c)) / t[:, None]
        w = np.hstack([w, w[:, model.real :].conj()]) if model.real else w
        return w[:, :, None] - w[:, None, :]

    D = _sampled(frames, LINEAR * unit / np.abs(model.D[0]).max())
    # The linear map is h_z s + h_zbar conj(s). Letting h_zbar grow from 0 keeps it injective.
    h_x, h_y = H(c + LINEAR * unit * np.array([1, 1j])) - H(np.array([c]))
    h_z, h_zbar = h_x - 1j * h_y, h_x + 1j * h_y  # up to a positive factor
    if not abs(h_zbar) < abs(h_z):
        raise InputError(FOLDS)
    return motion_through([model.D, *(D / (1 if model.real else np.sign(h_z)))], Q.model.D)


def with_auxiliary_images(P: Domain, Q: Domain, h: Map) -> Domain:
    """Return Q with the images under h of P's auxiliary points, if P has any."""
    if not P.model.auxiliary:
        return Q
    points = P.chart.images(np.array([0, 1, np.inf])[: P.model.auxiliary])
    if np.isnan((images := Q.chart.base.pull(_apply(h, points))).log).any():
        raise InputError(NOT_ONTO)
    Q = Q.with_auxiliary_points(images)
    if Q.model.D[1, 0].real < 0:  # they have changed their order
        raise InputError(FOLDS)
    return Q


def _sampled(frames: Map, first: float) -> Array:
    """frames(t) from t = `first` to 1, with each step halved until it is a small change."""
    t = np.union1d(np.geomspace(first, 1, SAMPLES // 4), np.linspace(first, 1, SAMPLES))
    while True:
        D = frames(t)
        apart = D + np.eye(D.shape[1])
        with np.errstate(all="ignore"):  # where h is not injective, a difference may be 0
            coarse = ~(np.abs(apart[1:] / apart[:-1] - 1).max(axis=(1, 2)) < FRAME)
        if not coarse.any():
            return D
        # A change that persists over a step of round-off is a jump, or a collision.
        if len(t) > MAX_SAMPLES or np.diff(t)[coarse].min() < 1e-14:
            raise InputError(FOLDS)
        t = np.union1d(t, (t[1:] + t[:-1])[coarse] / 2)


def between_models(P: Domain, Q: Domain, h: Map) -> Map:
    """Return h as a map between the models. It is checked on the punctures, and at each use."""
    finite = np.flatnonzero(np.isfinite(P.punctures) & np.isfinite(Q.punctures))
    w = Q.punctures[finite]
    miss = np.abs(_apply(h, P.punctures[finite]) - w)
    if len(bad := finite[~(miss <= SLACK * spacing(w[:, None] - w))]):
        raise InputError(
            f"start= does not send marked point {listed(bad)} to its partner. Correct the map.", bad
        )

    def H(z: Array) -> Array:
        images = np.array(Q.chart.inverse(_apply(h, P.chart.images(z))))
        on_axis = (z.imag == 0) & bool(P.model.real)
        room = np.abs(images[..., None] - Q.model.positions).min(axis=-1)
        off_axis = on_axis & (np.abs(images.imag) > OFF_AXIS * room + 1e-12)
        if off_axis.any() or not np.isfinite(images).all():
            raise InputError(NOT_ONTO)
        return np.where(on_axis, images.real, images)

    return H


def _apply(h: Map, z: Array) -> Array:
    """Apply h to an array, even if it takes only one point at a time."""
    try:
        return complex_array(h(z)).reshape(z.shape)
    except (TypeError, ValueError):
        return complex_array([h(point) for point in z.ravel()]).reshape(z.shape)
