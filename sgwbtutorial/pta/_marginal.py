"""The uncorrelated model on a grid, with each pulsar's red noise summed out."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import logsumexp, softmax

from .. import _checks, posteriors
from .._arrays import Array, Rows
from .._errors import progress, warn
from ._fast import by_amplitude
from ._likelihood import add_noise
from ._model import Compressed, common_columns, power_laws, variances

# The centres of equal cells that fill the red noise's prior. On NANOGrav's data, five times as many
# cells move the common amplitude by 0.1%.
_RED_LOG10_A = -20 + 9 * (np.arange(60) + 0.5) / 60
_RED_GAMMA = 7 * (np.arange(10) + 0.5) / 10


@dataclass(frozen=True, eq=False)
class Marginal:
    """The likelihood of a common process with no correlations, whatever the red noise.

    ``log_likelihood`` has an axis for ``log10_A`` and, unless it is fixed, one for ``gamma``.
    It is zero for no common process, so it is also ln of the Bayes factor against red noise
    alone. ``posteriors.on_grid`` turns it into a posterior.
    """

    log10_A: Array
    gamma: Array
    log_likelihood: Array
    array: Compressed = field(repr=False)
    n_common: int = field(repr=False)
    #: For each pulsar, ln L by (row, point of the common grid), and each red cell's row.
    _tables: list[tuple[NDArray[np.float32], Rows]] = field(repr=False)

    @property
    def value(self) -> Array:
        """The posterior mean of log10 A and gamma, for a prior that is flat over the grid."""
        points, mass = grid_masses(self)
        return mass @ points

    @property
    def sigma(self) -> Array:
        """The standard deviation of each. It is zero for an index that is fixed."""
        points, mass = grid_masses(self)
        return np.sqrt(mass @ (points - self.value) ** 2)

    def draw(
        self,
        rng: np.random.Generator,
        size: int,
        *,
        truncated: bool | str | Sequence[bool | str] = False,
    ) -> tuple[Array, Array]:
        """Independent draws of ``red``, shape ``(size, n, 2)``, and ``common``, ``(size, 2)``.

        They come from the posterior for a prior that is flat over the grid, and lie on the
        grid's points. The grid is checked as by ``posteriors.on_grid``, with ``truncated``.
        """
        _checks.generator(rng)
        size = _checks.count(size, "size")
        axes = [axis for axis in (self.log10_A, self.gamma) if axis.ndim]
        posteriors.on_grid(self.log_likelihood, *axes, truncated=truncated)
        common, mass = grid_masses(self)
        points = rng.choice(len(mass), size, p=mass)

        cells = np.empty((size, len(self._tables)), dtype=int)
        for point in np.unique(points):
            these = np.flatnonzero(points == point)
            for i, (table, rows) in enumerate(self._tables):
                below = np.cumsum(
                    np.exp(table[:, point] - table[:, point].max())[rows], dtype=float
                )
                cells[these, i] = np.searchsorted(below, below[-1] * rng.random(len(these)))
        return red_grid()[cells], common[points]


def marginalise(
    array: Compressed, log10_A: ArrayLike, gamma: ArrayLike = 13 / 3, *, n_common: int = 14
) -> Marginal:
    r"""Average the uncorrelated model's likelihood over every pulsar's red noise.

    .. math:: L(A, \gamma) = \prod_I \int L_I(A, \gamma, A_I, \gamma_I)\,
              p(A_I, \gamma_I)\,dA_I\,d\gamma_I

    ``log10_A`` is an increasing grid, and ``gamma`` is another, or one number. Each index costs
    about a second for 67 pulsars, and amplitudes are nearly free. The red noise has NANOGrav's
    prior, flat for log10 A from -20 to -11 and gamma from 0 to 7, on a grid of 60 by 10.

    ``n_common`` is NANOGrav's too. In a much better array the common process shows above those
    frequencies, and its amplitude comes out low: you then get a warning.
    """
    m = common_columns(array, n_common)
    log10_A = _checks.increasing(log10_A, "log10_A", fewest=3)
    gamma = _checks.finite(gamma, "gamma")
    gamma = _checks.increasing(gamma, "gamma", fewest=3) if gamma.ndim else gamma
    grid = _grid(log10_A, gamma)
    power_laws(grid, "the grid", grid.shape)
    shapes = variances(_grid(0.0, gamma)[0], array.span, m)

    total, tables = np.zeros(grid[..., 0].size), []
    for i in progress(range(len(array.FWr)), "marginalising red noise"):
        red, rows = distinct_cells(array.FWr[i], array.FWF[i], array.span)
        alone, b, K = add_noise(array.FWr[i], array.FWF[i], red, m)
        gain = np.stack([by_amplitude(b, K, shape, 100**log10_A) for shape in shapes], axis=-1)
        table = (alone - alone.max())[:, None] + gain.reshape(len(red), -1)
        share = np.bincount(rows[rows >= 0], minlength=len(red))
        total += logsumexp(table, b=share[:, None], axis=0)
        total -= logsumexp(alone - alone.max(), b=share)
        ruled_out = np.full(total.size, -np.inf)
        tables.append((np.vstack([table, ruled_out], dtype=np.float32), rows))
    ln_L = total.reshape(log10_A.shape + gamma.shape)
    _warn_if_cut_short(array, grid.reshape(-1, 2)[total.argmax()], m)
    return Marginal(log10_A, gamma, ln_L, array, m // 2, tables)


def _warn_if_cut_short(array: Compressed, common: Array, m: int) -> None:
    """In simulations the amplitude is 0.1 sigma low at an omitted S/N of 4, and 2.5 sigma at 12."""
    information = np.diagonal(array.FWF, axis1=1, axis2=2)
    over_white = (variances(common, array.span, information.shape[1]) * information)[:, m:]
    snr = np.sqrt(np.sum((over_white / (1 + over_white)) ** 2) / 2)
    if snr > 4:
        warn(
            f"the common process stops at n_common = {m // 2} frequencies, but the best fit would "
            f"show above them with an S/N of {snr:.0f}. That biases the amplitude: raise n_common"
        )


def grid_masses(marginal: Marginal) -> tuple[Array, Array]:
    """The grid's points, with shape (n, 2), and the posterior probability of each."""
    mass = softmax(marginal.log_likelihood)
    for width in np.ix_(*(cell_widths(x) for x in (marginal.log10_A, marginal.gamma) if x.ndim)):
        mass = mass * width
    return _grid(marginal.log10_A, marginal.gamma).reshape(-1, 2), mass.ravel() / mass.sum()


def cell_widths(axis: Array) -> Array:
    """The weights of the trapezium rule."""
    return np.convolve(np.diff(axis), [0.5, 0.5])


def _grid(log10_A: ArrayLike, gamma: ArrayLike) -> Array:
    return np.stack(np.meshgrid(log10_A, gamma, indexing="ij"), axis=-1)


def red_grid() -> Array:
    """The (log10 A, gamma) of every cell of the red noise's prior."""
    return _grid(_RED_LOG10_A, _RED_GAMMA).reshape(-1, 2)


def distinct_cells(b: Array, K: Array, span: float) -> tuple[Array, Rows]:
    """The variances of the red noises that must be tried, and each cell's row among them.

    Cells too quiet for the pulsar to notice share row 0. Those so much too loud that they lose
    15 in ln L, even with no common process to add to their power, get row -1.
    """
    phi = variances(_grid(_RED_LOG10_A, _RED_GAMMA), span, len(b))
    shapes = variances(_grid(0.0, _RED_GAMMA)[0], span, len(b))
    ln_L = by_amplitude(b, K, shapes, 100**_RED_LOG10_A).T
    best_louder = np.maximum.accumulate(ln_L[::-1])[::-1]
    loud = best_louder < ln_L.max(axis=0) - 15
    quiet = (phi @ np.diag(K) < 0.01) & (np.abs(ln_L) < 0.01)
    tried = ~loud & ~quiet
    rows = np.where(loud, -1, 0)
    rows[tried] = 1 + np.arange(tried.sum())
    return np.vstack([phi[0, 0], phi[tried]]), rows.ravel()
