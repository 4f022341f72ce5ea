"""Fit one data set or an ensemble, and report what became of each."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from .. import _arrays, _checks, _misfit
from .._arrays import Array, Mask, Matrices
from .._errors import progress, warn
from ._newton import Climber, Summit
from ._search import search

Bounds = Sequence[Sequence[float | None]] | Array

# Array elements of data fitted at a time.
_BLOCK = 200_000
# Chi-squared may exceed its expectation by this factor, and by chance, before we warn. The slack
# is for windows, which correlate the bins, and for counts of modes that are only effective.
_TOLERANCE = 1.15


@dataclass(frozen=True)
class Fit:
    """The peak of a likelihood: ``value`` ``(..., n_params)`` and its ``covariance``.

    ``log_likelihood`` is ln L at the peak. ``chi_squared`` says how far the data lie from the best
    fit, and should be near ``dof``, the degrees of freedom; see ``p_value``. It allows for the
    skewed scatter of a power, so it holds down to one segment.

    In an ensemble, ``failures`` maps the index of each data set that could not be fitted to the
    reason, and its value and covariance are NaN. Count such sets against the analysis: they
    are seldom a fair sample, so leaving them out can hide a bias.
    """

    value: Array
    covariance: Array
    failures: dict[Any, str] = field(default_factory=dict)
    log_likelihood: Array | float = np.nan
    chi_squared: Array | float = np.nan
    dof: int = 0

    @property
    def p_value(self) -> Array:
        """The chance that a right model, with independent bins, has this chi-squared or more.

        With as many parameters as data nothing is left to test, and it is 1.
        """
        return np.where(self.dof > 0, chdtrc(max(self.dof, 1), self.chi_squared), 1.0)[()]

    @property
    def sigma(self) -> Array:
        """The error on each parameter, marginalised over the others."""
        return np.sqrt(_arrays.diagonal(self.covariance))

    @property
    def converged(self) -> Mask:
        """For each data set, whether its peak was found."""
        return np.asarray(np.isfinite(self.value).all(axis=-1))


def positive_start(templates: Array, D: Array) -> Array:
    """Rough, positive amplitudes for powers D (n_sets, n_bins) and templates (n_params, n_bins).

    A template that is not a power (it is zero, or negative somewhere) starts at zero.
    """
    _checks.require(D > 0, D, "the auto-power of D", "positive for a fit")
    usable = (templates >= 0).all(axis=1) & templates.any(axis=1)
    T, theta = templates[usable], np.zeros((len(D), len(templates)))
    if T.any(axis=0).all():
        guess = (T > 0).sum(axis=1) / ((1 / D) @ T.T)
        for _ in range(4):  # each pass rescales an amplitude by its mean of data over model
            P = guess @ T
            guess = guess * ((D / P / P) @ T.T) / ((1 / P) @ T.T)
        theta[:, usable] = guess
    return theta


def goodness(
    result: Fit, spectra: Callable[[Array], Matrices], D: Matrices, Ns: Array
) -> tuple[Fit, Array, Array]:
    """The fit with its chi-squared; and for each set, the ratios and modes for _misfit.judge.

    The two ratios are chi-squared over its expectation: in the whole band, and in the worst bin.
    """
    theta, D = result.value.reshape(-1, result.value.shape[-1]), D.reshape(-1, *D.shape[-3:])
    total, worst = np.full((2, len(D)), np.nan)
    fitted = np.flatnonzero(result.converged)
    for rows in np.array_split(fitted, min(len(fitted), 1 + D.size // _BLOCK)):
        terms, per_bin = _misfit.chi_squared(spectra(theta[rows]), D[rows], Ns)
        total[rows], worst[rows] = terms.sum(axis=-1), terms.max(axis=-1)
    dof = per_bin * len(Ns) - theta.shape[1]
    # The worst of n bins exceeds a typical one by 2 ln n or more, by chance alone.
    freedom = np.array([max(dof, 1), per_bin + 2 * np.log(len(Ns))])
    ratios = np.nan_to_num(np.stack([total, worst], axis=-1)) / freedom
    chi_squared = total.reshape(result.value.shape[:-1])[()]
    return replace(result, chi_squared=chi_squared, dof=dof), ratios, freedom / 2


def suspect(ratios: Array, n_modes: Array) -> int | None:
    """The data set, if any, of which ``judge`` would warn."""
    i = _misfit.objection(ratios, n_modes, _TOLERANCE)
    return None if i is None else i // 2


def judge(ratios: Array, n_modes: Array) -> None:
    """Warn if the data reject the best fit."""
    if (row := suspect(ratios, n_modes)) is not None:
        message = (
            f"the best fit does not describe the data{f' of set {row}' * (len(ratios) > 1)}, so "
            f"its values and errors may be far off: chi-squared is {ratios[row, 0]:.3g} times its "
            f"expectation in the whole band, and {ratios[row, 1]:.3g} times in the worst bin. Plot "
            "D over the fitted P. Look for a missing noise term or loud lines, and check "
            "n_segments, and that D is a one-sided power in the model's units"
        )
        _misfit.judge(ratios, n_modes, message, _TOLERANCE)


def limits(bounds: Bounds | None) -> tuple[Array, Array]:
    """The lower and the upper bounds, infinite where there is none."""
    if bounds is None:
        return np.array(-np.inf), np.array(np.inf)
    try:
        pairs = [(-np.inf if a is None else a, np.inf if b is None else b) for a, b in bounds]
        low, high = _checks.real(pairs, "bounds").T
    except (TypeError, ValueError):
        raise ValueError(
            f"bounds must hold one pair (low, high) for each parameter, but got {bounds!r}"
        ) from None
    if not (low < high).all():
        raise ValueError(f"bounds must have each low below its high, but got {bounds!r}")
    return low, high


def fit(
    climber: Climber,
    D: Array,
    leading: tuple[int, ...],
    start: ArrayLike | None,
    guess: Callable[[Array], Array],
) -> Fit:
    """Fit each data set in D, whose first axes have the shape leading.

    ``guess(D)`` gives the starts of a linear model, if the caller has given none.
    """
    _checks.count(climber.max_iterations, "max_iterations")
    D = D.reshape(-1, *D.shape[len(leading) :])
    starts = _starts(climber, start, leading)
    size = max(1, _BLOCK // D[0].size) if climber.linear else 1
    summits: list[Summit] = []
    blocks = range(0, len(D), size)
    for i in progress(blocks, "fitting") if len(blocks) > 1 else blocks:
        block = D[i : i + size]
        theta = guess(block) if starts is None else starts[i : i + size]
        if climber.low.shape not in ((), theta.shape[1:]):
            raise ValueError(
                f"bounds must hold one pair (low, high) for each of the {theta.shape[1]} "
                f"parameters, but got {climber.low.size}"
            )
        summits += _summits(climber, np.clip(theta, climber.low, climber.high), block)
    return _report(climber, summits, leading)


def _starts(climber: Climber, start: ArrayLike | None, leading: tuple[int, ...]) -> Array | None:
    """One start for each data set, or None if they are to be guessed."""
    if start is None:
        if climber.linear:
            return None
        if not np.isfinite(climber.high - climber.low).all():
            raise ValueError("a non-linear model needs start or finite bounds, but got neither")
        start = (climber.low + climber.high) / 2
    start = _checks.finite(start, "start")
    if start.ndim == 0 or start.shape[:-1] not in ((), leading):
        raise ValueError(
            f"start must have shape (n_params,), or the leading axes of D {leading} "
            f"before that, but got {start.shape}"
        )
    if climber.low.shape == start.shape[-1:]:
        inside = (climber.low <= start) & (start <= climber.high)
        _checks.require(inside, start, "start", "within the bounds")
    return np.broadcast_to(start, (*leading, start.shape[-1])).reshape(-1, start.shape[-1])


def _summits(climber: Climber, theta: Array, D: Array) -> list[Summit]:
    """Climb a block of linear fits together, or search for the peak of one non-linear fit."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # what a model does at a trial point is of no concern
        return climber.climb(theta, D) if climber.linear else [search(climber, theta[0], D[0])]


def _report(climber: Climber, summits: list[Summit], leading: tuple[int, ...]) -> Fit:
    """Gather the results. Warn of failures and of peaks on a bound; raise if all have failed."""
    errors = [summit.error for summit in summits if summit.error is not None]
    if len(errors) == len(summits):
        raise errors[0]
    n = len(summits[0].theta)
    ln_L = np.reshape([np.nan if s.error else s.ln_L for s in summits], leading)[()]
    result = Fit(np.full((*leading, n), np.nan), np.full((*leading, n, n), np.nan), {}, ln_L)
    for index, summit in zip(np.ndindex(*leading), summits, strict=True):
        if summit.error is None:
            result.value[index], result.covariance[index] = summit.theta, summit.covariance
        else:
            result.failures[index[0] if len(index) == 1 else index] = str(summit.error)
    if errors:
        warn(
            f"{len(errors)} of {len(summits)} fits failed and hold NaN; see the result's "
            f"failures. For data set {next(iter(result.failures))}, {errors[0]}"
        )
    if split := [summit for summit in summits if summit.rival is not None]:
        warn(
            f"ln L has several peaks of nearly the same height in {len(split)} of {len(summits)} "
            f"fits, as at {split[0].theta} and {split[0].rival}. The errors describe only the "
            "highest: use the posterior, from posteriors.on_grid or posteriors.from_prior"
        )
    on_bound = ((result.value == climber.low) | (result.value == climber.high)).reshape(-1, n)
    if on_bound.any():
        warn(
            f"{on_bound.any(axis=1).sum()} of {len(summits)} fits ended on a bound (parameters "
            f"{np.flatnonzero(on_bound.any(axis=0)).tolist()}). There ln L has no peak and sigma "
            "is no error bar: widen the bounds, or quote a limit from the posterior"
        )
    return result
