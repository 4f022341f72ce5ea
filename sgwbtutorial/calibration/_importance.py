"""The marginal Whittle posterior of many data sets at once, by importance sampling."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .. import _checks, _linalg, _sampling, estimators
from .._arrays import Array, Mask, Rows
from .._errors import ConvergenceError, progress, warn
from .._sampling import effective, student_points, weights
from ..estimators import Fit
from ..models import HasSpectra, Model, differentiable
from ._ensemble import ImproperError, report
from ._marginals import Marginals, ensemble_data
from ._shared import log_likelihoods

# A posterior is accepted if its points are worth this many independent samples, and if its
# cumulative distribution would have no more than this error even with ordinary random points.
_MIN_EFFECTIVE = 50
_MAX_ERROR = 0.005
# Numbers of points: shared by a group, first tried by one data set alone, and the most allowed.
_SHARED, _OWN, _MOST = 2048, 256, 2**18
# The fewest data sets that are worth a set of shared points, and the most that share one.
_FEW, _MANY = 16, 1000
# Where each posterior is tabulated, in standard deviations from the peak: out to 200 of them.
_NODES = np.sinh(np.linspace(-6, 6, 301))
# With a prior: the probabilities at which each is tabulated, and the effective samples it needs.
_MASS = np.array([0, *special.ndtr(np.linspace(-4, 4, 161)[1:-1]), 1])
_ENOUGH = 500


def whittle_marginals(
    model: Model,
    D: ArrayLike,
    n_segments: ArrayLike,
    rng: np.random.Generator,
    *,
    parameter: int | None = -1,
    fit: Fit | None = None,
    prior: Sequence[Any] | None = None,
) -> Marginals:
    """The Whittle posterior of one parameter, with the others integrated out, for each data set.

    ``D`` has shape ``(n_realisations, n_freq, n_det, n_det)``. With ``parameter=None`` you get
    every parameter's posterior, along a second axis of the result.

    **With a prior**: a list with a SciPy distribution for each parameter, such as
    ``[stats.uniform(-16, 3), stats.norm(0, 3.5)]`` (the first is flat from -16 to -13). A weak
    signal's log-amplitude needs one. Points drawn from the prior are weighted by the exact
    likelihood, and more are added about a narrow posterior until they are worth 500 independent
    samples. No fit is made, and the estimate ``value`` is the median.

    **Without**, the prior is flat wherever the model is positive definite, so an amplitude may be
    negative. ``fit`` is the result of ``estimators.maximum_likelihood`` for the same data; a
    non-linear model needs it.

    The exact likelihood weights quasi-random points that all the data sets share. The same
    points also integrate each fit's Gaussian, whose integral is known, and the error that they
    make there is subtracted. This control variate lowers the noise and assumes nothing of the
    posterior's shape. A data set with too few effective samples, or with a Monte Carlo error
    above 0.005 in its cumulative probabilities, is done again with points of its own.

    Both methods suit up to about ten parameters, and can miss a second, narrow peak. A data set
    for which no number of points is enough gets NaN, a warning and an entry in ``failures``. If
    they all do, or the posterior is improper, a ``ConvergenceError`` is raised.
    """
    D, model = ensemble_data(D, _checks.hermitian), differentiable(model)
    Ns = _checks.segments(n_segments, D.shape[1])
    _checks.generator(rng)
    if prior is None:
        fit = estimators.maximum_likelihood(model, D, Ns) if fit is None else fit
        result = _about_peaks(model, D, Ns, fit, parameter, rng)
    elif fit is None:
        result = _with_prior(model, D, Ns, _sampling.PriorSampler(prior, rng), parameter)
    else:
        raise ValueError("pass either fit or prior: with a prior, no fit is used")
    if len(result.failures) == len(D):
        raise ConvergenceError(f"for data set 0, {result.failures[0]}")
    if result.failures:
        warn(f"{report(result.failures, len(D))}. Their results are NaN; see the result's failures")
    return result


def _with_prior(
    model: HasSpectra, D: Array, Ns: Array, sampler: _sampling.PriorSampler, parameter: int | None
) -> Marginals:
    theta, order = sampler.theta, np.argsort(sampler.theta, axis=0)
    x, failures = np.full((len(D), theta.shape[1], len(_MASS)), np.nan), {}

    def log_likelihood(row: int, points: Array) -> Array:
        return log_likelihoods(model, points, D[row, None], Ns).ravel()

    for row in progress(range(len(D)), "sampling"):
        if row % _MANY == 0:
            shared = log_likelihoods(model, theta, D[row : row + _MANY], Ns)
        ln_L = shared[row % _MANY]
        if effective(w := weights(ln_L)) >= _ENOUGH:
            x[row] = _sampling.quantiles(theta, w, _MASS, order)
        elif found := sampler.refine(partial(log_likelihood, row), ln_L, _ENOUGH):
            x[row] = _sampling.quantiles(found[0], weights(found[1]), _MASS)
        else:
            failures[row] = _sampling.NOT_CONVERGED
    x = x[:, _chosen(parameter, x.shape[1])]
    return Marginals(x[..., len(_MASS) // 2], x, np.where(np.isnan(x), np.nan, _MASS), failures)


def _about_peaks(
    model: Any, D: Array, Ns: Array, fit: Fit, parameter: int | None, rng: np.random.Generator
) -> Marginals:
    _checks.shapes(("the value of fit", fit.value, "n_sets, n_params"), n_sets=len(D))
    chosen = _chosen(parameter, fit.value.shape[-1])
    usable = np.isfinite(fit.covariance).all(axis=(1, 2))
    failures = {
        int(row): fit.failures.get(row, "the fit has an infinite error: pass a prior")
        for row in np.flatnonzero(~usable)
    }
    samplers = [_Sampler(model, D, Ns, fit, int(i), rng) for i in chosen.flat]
    groups = np.array_split(np.flatnonzero(usable), -(-len(D) // _MANY))
    for sampler in samplers:
        left = [row for rows in progress(groups, "sampling") for row in sampler.together(rows)]
        for row in progress(left, "sampling outliers"):
            if row not in failures and not sampler.alone(row):
                failures[int(row)] = (
                    f"importance sampling has not converged with {_MOST} points. The posterior is "
                    "far from the Gaussian about its peak, and may be improper: pass a prior"
                )
    shape = (len(D), *chosen.shape, len(_NODES))
    x = np.stack([sampler.x for sampler in samplers], axis=1).reshape(shape)
    mass = np.stack([sampler.mass for sampler in samplers], axis=1).reshape(shape)
    value = fit.value[:, chosen].copy()
    value[list(failures)] = x[list(failures)] = mass[list(failures)] = np.nan
    return Marginals(value, x, mass, failures)


def _chosen(parameter: int | None, n_params: int) -> Rows:
    """The index of the parameter, or of them all."""
    if parameter is None:
        return np.arange(n_params)
    if not isinstance(parameter, int | np.integer) or not -n_params <= parameter < n_params:
        raise ValueError(f"parameter must name one of {n_params} parameters, but got {parameter}")
    return np.asarray(parameter)


class _Sampler:
    """Fills the table ``mass``, one group of data sets after another."""

    def __init__(
        self, model: Any, D: Array, Ns: Array, fit: Fit, parameter: int, rng: np.random.Generator
    ) -> None:
        self.model, self.D, self.Ns, self.fit, self.parameter = model, D, Ns, fit, parameter
        self.x = fit.value[:, parameter, None] + fit.sigma[:, parameter, None] * _NODES
        self.mass = np.empty(self.x.shape)
        self.points: Callable[[int], tuple[Array, Array]] = cache(
            lambda n: student_points(n, fit.value.shape[-1], rng)
        )

    def together(self, rows: Rows) -> list[int]:
        """Sample the rows with shared points, and return those for which that fails."""
        if len(rows) < _FEW:
            return list(rows)
        peaks, covariance = self.fit.value[rows], self.fit.covariance[rows].mean(axis=0)
        offsets = peaks - peaks.mean(axis=0)
        # Wide enough for the posteriors at the edge of the cloud of peaks, not only the typical.
        spread = covariance + 2 * offsets.T @ offsets / len(rows)
        failed = rows[~self._sample(rows, peaks.mean(axis=0), spread, _SHARED)]
        if len(failed) < len(rows) / 4:
            return list(failed)
        # The peaks are far apart, as when the truths differ: halve the group where it is widest.
        widest = np.argmax(offsets.var(axis=0) / np.diag(covariance))
        halves = np.array_split(failed[np.argsort(self.fit.value[failed, widest])], 2)
        return [row for half in halves for row in self.together(half)]

    def alone(self, row: int) -> bool:
        """Sample one data set about its own peak, with ever more points, and say if it worked."""
        n = _OWN
        while not self._sample(np.array([row]), self.fit.value[row], self.fit.covariance[row], n):
            if n > _SHARED:
                self._refuse_plateau(row)
            n *= 4
            if n > _MOST:
                return False
        return True

    def _refuse_plateau(self, row: int) -> None:
        """No number of points is enough if ln L levels off, as it does for a log-amplitude."""
        steps = np.diag(self.fit.sigma[row])
        for i, step in enumerate([*steps, *-steps]):
            far = self.fit.value[row] + np.outer([100, 200], step)
            try:
                with np.errstate(all="ignore"):
                    near, further = log_likelihoods(self.model, far, self.D[row, None], self.Ns)[0]
            except (ValueError, OverflowError):  # the model does not reach so far
                continue
            if np.isfinite(near) and abs(further - near) < 1e-3:
                raise ImproperError(
                    f"the likelihood levels off far from its peak in parameter {i % len(steps)}, "
                    "so a flat prior leaves the posterior improper. Pass a prior, such as "
                    "prior=[stats.uniform(low, high - low), ...]"
                )

    def _sample(self, rows: Rows, centre: Array, spread: Array, n: int) -> Mask:
        """Tabulate the rows' posteriors from n points, and say which can be trusted."""
        standard, ln_proposal = self.points(n)
        theta = centre + standard @ np.linalg.cholesky(spread).T
        order = np.argsort(theta[:, self.parameter])
        theta, ln_proposal = theta[order], ln_proposal[order]

        exact = weights(log_likelihoods(self.model, theta, self.D[rows], self.Ns) - ln_proposal)
        whiten = np.linalg.cholesky(_linalg.inverse(self.fit.covariance[rows]))
        z = (theta - self.fit.value[rows, None]) @ whiten
        excess = exact - weights(-0.5 * np.einsum("rmi,rmi->rm", z, z) - ln_proposal)

        below = np.searchsorted(theta[:, self.parameter], self.x[rows])
        running = np.pad(excess.cumsum(axis=1), [(0, 0), (1, 0)])
        mass = special.ndtr(_NODES) + np.take_along_axis(running, below, axis=1)
        mass[:, 0], mass[:, -1] = 0, 1
        self.mass[rows] = np.maximum.accumulate(mass.clip(0, 1), axis=1)

        enough = effective(exact) > _MIN_EFFECTIVE
        return np.asarray(enough & (np.linalg.norm(excess, axis=1) / 2 < _MAX_ERROR))
