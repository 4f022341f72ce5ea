"""Look further for the peak of a non-linear model, where one climb may stall or stop too low."""

from dataclasses import replace

import numpy as np
from scipy import optimize

from .._arrays import Array, Mask
from .._linalg import invert_information
from ._newton import Climber, Summit, rounding

# A survey tries this many points for each parameter, and climbs from the best few.
_POINTS, _CLIMBS = 32, 3
# A scan tries this many values of one parameter, so it can miss a peak narrower than its steps.
_SCAN = 128
# A second peak matters if it is within this of the highest in ln L.
_RIVAL = 3.0


def search(climber: Climber, start: Array, D: Array) -> Summit:
    """The highest summit that we can find for one data set."""
    [best] = climber.climb(start[None], D[None])
    boxed = np.isfinite(climber.high - climber.low)
    found = [best, *_from_survey(climber, best.theta, boxed, climber.low, climber.high, D)]
    for i in np.flatnonzero(boxed):
        found += _from_scan(climber, _highest(found).theta, i, D)
    best = _highest(found)
    if best.error is not None and best.lost is not None:
        # While the others settled, these parameters ran off to where they do nothing.
        span = 2 * climber.reach(start)
        low, high = np.clip([start - span, start + span], climber.low, climber.high)
        best = _highest(
            [best, *_from_survey(climber, best.theta, best.lost & ~boxed, low, high, D)]
        )
    if best.error is not None and best.lost is not None and best.lost.any():
        best = _at_bound(climber, best, D)
    if best.error is not None and np.isfinite(best.ln_L):
        best = _highest([best, _from_simplex(climber, best.theta, D)])
    return best if best.error else _described(climber, best, found, D)


def _described(climber: Climber, best: Summit, found: list[Summit], D: Array) -> Summit:
    """The best summit with its covariance, and with any rival that lies beyond its errors."""
    F = climber.slope(best.theta[None], D[None])[1][0]
    covariance, lost = invert_information(F)
    covariance = np.where(lost | lost[:, None], 0.0, covariance)
    covariance[lost, lost] = np.inf
    high = [s.theta for s in found if s.error is None and s.ln_L > best.ln_L - _RIVAL]
    apart = [x for x in high if (np.abs(x - best.theta) > 5 * np.sqrt(np.diag(covariance))).any()]
    return replace(best, covariance=covariance, rival=apart[0] if apart else None)


def _from_scan(climber: Climber, theta: Array, i: np.intp, D: Array) -> list[Summit]:
    """Climbs from the best few other maxima of ln L, along the whole range of parameter i."""
    # Step off any bound first: with an amplitude of zero, ln L is level in the other parameters.
    inward = 1.0 * (theta == climber.low) - (theta == climber.high)
    points = np.tile(theta + inward * climber.reach(theta) / 16, (_SCAN, 1))
    points[:, i] = np.linspace(climber.low[i], climber.high[i], _SCAN)
    ln_L = np.hstack([climber.height(point[None], D[None]) for point in points])
    elsewhere = np.abs(points[:, i] - theta[i]) > points[1, i] - points[0, i]
    beside = np.pad(ln_L, 1, constant_values=-np.inf) + 1e-3
    tops = np.flatnonzero(elsewhere & (ln_L > beside[:-2]) & (ln_L > beside[2:]))
    starts = points[tops[np.argsort(-ln_L[tops])[:_CLIMBS]]]
    return [climber.climb(start[None], D[None], own=True)[0] for start in starts]


def _highest(summits: list[Summit]) -> Summit:
    """Of the summits that are as high as any, the first true peak; failing that, the first."""
    top = max(summit.ln_L for summit in summits)
    high = [s for s in summits if s.ln_L >= top - 1e-3 - 10 * rounding(top)]
    return next((s for s in high if s.error is None), high[0])


def _from_survey(
    climber: Climber, theta: Array, varied: Mask, low: Array, high: Array, D: Array
) -> list[Summit]:
    """Climbs from the best of many points, spread evenly in the varied parameters."""
    if not varied.any():
        return []
    from scipy.stats import qmc  # slow to import, and seldom needed

    low, high = low[varied], high[varied]
    unit = qmc.Halton(len(low), scramble=False).random(_POINTS * len(low) + 1)[1:]
    points = np.tile(theta, (len(unit), 1))
    points[:, varied] = low + unit * (high - low)
    ln_L = np.hstack([climber.height(point[None], D[None]) for point in points])
    # Points of equal height lie on one plateau, and one climb from there is enough.
    starts = points[np.unique(np.round(-ln_L, 1), return_index=True)[1][:_CLIMBS]]
    return climber.climb(starts, np.broadcast_to(D, (len(starts), *D.shape)), own=True)


def _from_simplex(climber: Climber, theta: Array, D: Array) -> Summit:
    """A climb from where Nelder and Mead's method ends. That method needs no derivatives."""
    unit = np.where(theta == 0, 1.0, np.abs(theta))

    def cost(x: Array) -> float:
        return -float(climber.height(unit * x[None], D[None])[0])

    result = optimize.minimize(
        cost,
        theta / unit,
        method="Nelder-Mead",
        bounds=list(zip(climber.low / unit, climber.high / unit, strict=True)),
        options={"fatol": 1e-3, "xatol": 1e-2},
    )
    # At a corner of the model the slope does not vanish, even at the peak: trust the simplex.
    end = np.clip(unit * result.x[None], climber.low, climber.high)
    return climber.climb(end, D[None], near=1.0 if result.success else 0.0, own=True)[0]


def _at_bound(climber: Climber, summit: Summit, D: Array) -> Summit:
    """If ln L stays level all the way to a bound, its greatest value is taken there."""
    for edge in (climber.low, climber.high):
        for i in np.flatnonzero(np.isfinite(edge)):
            theta = np.where(np.arange(len(edge)) == i, edge, summit.theta)
            if climber.height(theta[None], D[None])[0] >= summit.ln_L - 10 * rounding(summit.ln_L):
                return replace(summit, theta=theta, error=None)
    return summit
