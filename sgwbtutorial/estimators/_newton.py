"""Climb to the peaks of many likelihoods at once, by Newton steps that never go downhill."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from .. import _arrays
from .._arrays import Array, Mask
from .._errors import ConvergenceError
from .._linalg import invert_information as invert

# We stop when the next step is shorter than this many standard deviations.
_TOLERANCE = 1e-6
# For a linear model, shorter steps are not compared by ln L, whose change rounding can swamp.
_SHORT_STEP = 0.03
# A linear fit that takes more steps than this is led astray by the average curvature.
_PATIENCE = 12


@dataclass
class Summit:
    """Where one climb ended. If that is not a peak, ``error`` says why."""

    theta: Array
    ln_L: float
    covariance: Array | None = None
    error: Exception | None = None
    lost: Mask | None = None  # the parameters on which ln L has ceased to depend
    rival: Array | None = None  # another peak that is nearly as high


def rounding(ln_L: Array | float) -> Array:
    """The change of ln L that is too small to mean anything."""
    return np.asarray(1e-9 + 1e-15 * np.abs(ln_L))


@dataclass(frozen=True)
class Climber:
    """ln L(theta, D) and its (gradient, curvature), for stacks of parameters and data."""

    log_likelihood: Callable[[Array, Array], Array]
    slope: Callable[[Array, Array], tuple[Array, Array]]
    linear: bool
    max_iterations: int
    low: Array
    high: Array

    def reach(self, theta: Array) -> Array:
        """How far each parameter of a non-linear model may move in one step."""
        return np.minimum((self.high - self.low) / 8, np.maximum(np.abs(theta) / 4, 1))

    def height(self, theta: Array, D: Array) -> Array:
        """ln L at trial points. Where the model overflows or refuses, it is -inf."""
        try:
            return self.log_likelihood(theta, D)
        except (ValueError, ArithmeticError):
            if len(theta) == 1:
                return np.array([-np.inf])
            return np.hstack([self.height(t[None], d[None]) for t, d in zip(theta, D, strict=True)])

    def _slope(self, theta: Array, D: Array) -> tuple[Array, Array]:
        """The gradient and curvature; NaN where the model has none."""
        try:
            return self.slope(theta, D)
        except (ValueError, ArithmeticError):
            if len(theta) == 1:
                return np.full(theta.shape, np.nan), np.full((*theta.shape, theta.size), np.nan)
            rows = [self._slope(t[None], d[None]) for t, d in zip(theta, D, strict=True)]
            return np.vstack([row[0] for row in rows]), np.vstack([row[1] for row in rows])

    def _within_bounds(self, theta: Array, step: Array, F: Array) -> Array:
        """The steps; for one that would cross a bound, the best step that does not.

        Merely cutting such a step off at the bound can turn it downhill.
        """
        crossing = ((theta + step < self.low) | (theta + step > self.high)).any(axis=1)
        for r in np.flatnonzero(crossing):
            with suppress(np.linalg.LinAlgError):
                unit = np.diag(F[r]) ** -0.5
                A = np.linalg.cholesky(F[r] * np.outer(unit, unit)).T
                room = (self.low - theta[r]) / unit, (self.high - theta[r]) / unit
                best = optimize.lsq_linear(A, A @ (step[r] / unit), room, "bvls")
                # A hair further, so that rounding cannot leave a parameter just off its bound.
                step[r] = unit * best.x * (1 + 1e-9 * np.abs(best.active_mask))
        return step

    def climb(self, start: Array, D: Array, near: float = 0.1, own: bool = False) -> list[Summit]:
        """Go uphill from each start, on the data set in the same row.

        A climb that rounding halts within ``near`` standard deviations of the peak has arrived.
        ``own`` says that the search chose these starts, so that the caller is not to blame.
        """
        theta, ln_L = start.copy(), self.height(start, D)
        ends = {r: self._refused(theta[r], D[r]) for r in np.flatnonzero(~np.isfinite(ln_L))}
        active = np.flatnonzero(np.isfinite(ln_L))
        gain, last_length = np.full((2, len(theta)), np.inf)
        for iteration in range(self.max_iterations):
            if active.size == 0:
                break
            here = theta[active]
            gradient, F = self._slope(here, D[active])
            broken = ~np.isfinite(F).all(axis=(1, 2)) | ~np.isfinite(gradient).all(axis=1)
            gradient[broken], F[broken] = 0.0, 0.0
            # A parameter that presses against its bound is held there.
            free = ~np.where(gradient < 0, here == self.low, here == self.high)
            gradient, identity = gradient * free, np.eye(free.shape[1])
            F_free = np.where(free[:, :, None] & free[:, None, :], F, identity)
            covariance, lost = invert(F_free)
            step = np.einsum("rij,rj->ri", covariance, gradient)
            step = self._within_bounds(here, step, F_free) if self.linear else step
            length = np.sqrt(np.abs((step * gradient).sum(axis=-1)))

            done = length <= _TOLERANCE
            if self.linear:
                done |= lost.any(axis=1)
            else:
                done |= (gain[active] < rounding(ln_L[active])) & (
                    length > 0.9 * last_length[active]
                )
                # Where a parameter hardly matters, Newton's step in it is absurdly long. Extra
                # curvature keeps it within a modest reach, and vanishes at the peak.
                reach = self.reach(here)
                damped = invert(F_free + identity * (np.abs(gradient) / reach)[:, None])[0]
                lost |= (np.abs(step) > reach) & (_arrays.diagonal(covariance) > (100 * reach) ** 2)
                step = np.einsum("rij,rj->ri", damped, gradient)
            for k, full in zip(np.flatnonzero(done), invert(F[done])[0], strict=True):
                error = _diagnosis(here[k], lost[k], length[k], near, own or iteration > 0)
                ends[active[k]] = Summit(here[k], ln_L[active[k]], full, error, lost[k])
            ends.update({r: self._refused(theta[r], D[r]) for r in active[broken]})
            last_length[active] = length

            active, step, length, gradient = (x[~done] for x in (active, step, length, gradient))
            if self.linear and iteration >= _PATIENCE and active.size:
                axes = np.linalg.cholesky(covariance[~done]) * free[~done, :, None]
                exact, longer = self._exact_step(theta[active], D[active], gradient, axes)
                end = theta[active] + exact
                inside = ((self.low <= end) & (end <= self.high)).all(axis=1)
                step[inside], length[inside] = exact[inside], longer[inside]
            before = ln_L[active]
            theta[active], ln_L[active] = self._step(
                theta[active], D[active], ln_L[active], step, length, gradient
            )
            gain[active] = ln_L[active] - before
        for r in active:
            error = ConvergenceError(
                f"the fit did not converge in {self.max_iterations} iterations: it still moved by "
                f"{last_length[r]:.2g} standard deviations, near {theta[r]}. Try another start, "
                "bounds, or a larger max_iterations"
            )
            ends[r] = Summit(theta[r], ln_L[r], error=error)
        return [ends[r] for r in np.arange(len(theta))]

    def _refused(self, theta: Array, D: Array) -> Summit:
        """Find out why ln L or its slope does not exist at theta."""
        try:
            if np.isfinite(self.log_likelihood(theta[None], D[None])).all():
                self.slope(theta[None], D[None])
                raise ConvergenceError(f"the fit did not converge: its slope overflows at {theta}")
            raise ValueError(
                "the fit must start where the model is positive definite, but it is not at "
                f"{theta}; pass a start with more auto-power, and bounds that allow it"
            )
        except (ValueError, ArithmeticError, ConvergenceError) as error:
            return Summit(theta, -np.inf, error=error)

    def _exact_step(
        self, theta: Array, D: Array, gradient: Array, axes: Array
    ) -> tuple[Array, Array]:
        """Newton's step with the actual curvature, and its length in standard deviations.

        With little data the Fisher matrix can be far from the curvature of the likelihood at
        hand, and its steps overshoot or creep for ever. We difference the gradient instead,
        along the columns of ``axes``, each of which is one standard deviation long.
        """
        probes = [self._slope(theta + 1e-6 * axes[..., i], D)[0] for i in range(theta.shape[-1])]
        change = np.nan_to_num((gradient[:, None] - np.stack(probes, axis=1)) @ axes / 1e-6)
        bend, directions = np.linalg.eigh((change + change.swapaxes(-1, -2)) / 2)
        axes = axes @ directions
        # The absolute value keeps the step uphill where ln L is not concave.
        move = np.einsum("ri,rij->rj", gradient, axes) / np.maximum(np.abs(bend), 1e-4)
        return np.einsum("rij,rj->ri", axes, move), np.linalg.norm(move, axis=-1)

    def _step(
        self, theta: Array, D: Array, ln_L: Array, step: Array, length: Array, gradient: Array
    ) -> tuple[Array, Array]:
        """Take each step, halved until it stays in the allowed region and goes uphill."""
        todo = np.arange(len(theta))
        fraction = 1.0
        while todo.size and fraction > 1e-12:
            trial = np.clip(theta[todo] + fraction * step[todo], self.low, self.high)
            new = self.height(trial, D[todo])
            if self.linear:
                short = (fraction * length[todo] < _SHORT_STEP) & np.isfinite(new)
                good = short | (new >= ln_L[todo])
            else:  # a step that gains little of what the slope promised has overshot
                promised = np.maximum(((trial - theta[todo]) * gradient[todo]).sum(axis=-1), 0)
                good = new >= ln_L[todo] + promised / 4 - rounding(ln_L[todo]) / 2
            theta[todo[good]], ln_L[todo[good]] = trial[good], new[good]
            todo, fraction = todo[~good], fraction / 2
        return theta, ln_L


def _diagnosis(
    theta: Array, lost: Mask, length: float, near: float, moved: bool
) -> Exception | None:
    """Why the end of a climb is not a peak; None if it is."""
    if lost.any():
        which = np.flatnonzero(lost).tolist()
        what = f"one combination of parameters {which}" if which[1:] else f"parameter {which[0]}"
        cause = f"the data hold no information on {what} near {theta}"
        if not moved:
            return ValueError(
                f"{cause}: there the model ignores a parameter, or two have the same effect. "
                "Fix one of them, or start where they matter"
            )
        return ConvergenceError(
            f"the fit did not converge: {cause}. Either ln L has no peak (a log-amplitude sinks "
            "for ever if no signal shows, and very little data can make P singular), the "
            "model ignores a parameter or has two with the same effect, or the start is too far "
            "from the peak. Try bounds, or another start"
        )
    if length > max(near, _TOLERANCE):
        return ConvergenceError(
            f"the fit did not converge: no step goes uphill from {theta}, although the slope puts "
            f"the peak {length:.2g} standard deviations away. The model may jump or end there "
            "(give the ends of its range as bounds), or its derivatives may be wrong"
        )
    return None
