"""The likelihood of any spectrum, with each pulsar's red noise summed out."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter1d

from .. import _checks
from .._arrays import Array
from .._errors import warn
from ..posteriors import Samples
from . import _cells, _model
from ._model import Compressed
from ._reweight import average, log_ratios
from ._thinning import thinned

# The spectra to which the thinned sum is first fitted, with every term worked out and with most of
# them interpolated. Then those of each test: if it fails one, it is fitted again with those too.
_PILOTS = (24, 112, 8, 32, 32, 32, 32)
# The scatter allowed in one pulsar's ln L at the pilots is this times the root of their number, up
# to 64: a small array can afford more terms. Then the error allowed in the whole array's ln L.
_TOLERANCE, _ERROR = 5e-4, 0.1


def _pilots(draws: Array, rng: np.random.Generator) -> list[Array]:
    """Variances to fit to: none, draws of the free spectrum, and peaks of all widths beside it."""
    n, ln_k = sum(_PILOTS), np.log(np.arange(1, draws.shape[1] + 1))
    centre, width = rng.uniform(0, ln_k[-1], (n, 1)), 10 ** rng.uniform(-1, 0.5, (n, 1))
    # A short chain can stay low at one frequency, where a smooth spectrum need not: fill the dips.
    high = np.quantile(draws, 0.9, axis=0)
    high = np.maximum(high, np.exp(gaussian_filter1d(np.log(high), 1)))
    height = high * 10 ** rng.uniform(-0.7, 0.7, (n, 1))
    pilots: Array = height * np.exp(-(((ln_k - centre) / width) ** 2) / 2)
    pilots[::4] = rng.choice(draws, n)[::4]
    pilots[:3] = np.outer([0, 0.1, 5], high)
    return np.split(pilots, np.cumsum(_PILOTS)[:-1])


class SpectrumLikelihood:
    """ln L as a function of Omega at ``frequencies``. :func:`spectrum_likelihood` makes one.

    ``error`` is the largest error in ln L that it found when it tested itself.
    """

    def __init__(self, array: Compressed, rng: np.random.Generator, n_common: int = 14) -> None:
        m = _model.common_columns(array, n_common)
        _checks.generator(rng)
        self.frequencies = _model.frequencies(array.span, m // 2)
        self._array, self._unit = array, _model.unit_variances(array.span, m // 2)
        self._all = _cells.all_cells(array, m)

        first, others, *tests = _pilots(_cells.gibbs(self._all, rng, 40), rng)
        self._loudest, known = 2 * np.vstack([first, others]).max(axis=0), self._all.terms(first)
        tolerance = _TOLERANCE * min(len(array.FWr), 64) ** 0.5
        for test in tests:
            self._few = thinned(self._all, known, others, tolerance)
            known = np.vstack([known, self._all.terms(test)])
            exact = self._all.sums(known[-len(test) :]).sum(axis=1)
            self.error = float(np.abs((self._few.ln_L(test) - exact) * (exact > -10)).max())
            if self.error < _ERROR:
                break
        else:
            warn(
                f"the fast sum over the red noise is off by up to {self.error:.2g} in ln L for "
                "this array. Where that matters, call the likelihood with exact=True"
            )

    def __call__(self, omega: ArrayLike, *, exact: bool = False) -> Array:
        """ln L for ``omega`` of shape ``(..., n_common)``; with ``exact``, by the slow sum."""
        phi = _model.energy_densities(omega, len(self._unit)) * self._unit
        rows, cells = phi.reshape(-1, len(self._unit)), self._all if exact else self._few
        ln_L = cells.ln_L(rows)
        # Beyond the pilots the fast sum is rough. Where that matters, we do the full one.
        rough = (rows > self._loudest).any(axis=1) & (not exact)
        for i in np.flatnonzero(rough & (ln_L > max(-10, ln_L.max() - 3))):
            ln_L[i], rough[i] = self._all.ln_L(rows[i]), False
        if rough.all():
            warn(
                "this spectrum is far louder than the data allow, and there the approximate ln L "
                "is only rough. That does no harm to a posterior that lies elsewhere. If you "
                "expected a fit, check the units of Omega, or pass exact=True"
            )
        return np.asarray(ln_L.reshape(phi.shape[:-1]))[()]

    def free_spectrum(self, rng: np.random.Generator, size: int = 2000) -> Array:
        r"""Draws of Omega, of shape ``(size, n_common)``, when every frequency has its own.

        The prior is flat in :math:`\log_{10}\rho` from -9 to -4, where :math:`\rho^2` is the
        variance of a Fourier coefficient in s². The draws form a Markov chain that uses the full
        sum over the red noise, and neighbouring draws are mildly correlated.
        """
        _checks.generator(rng)
        return _cells.gibbs(self._all, rng, _checks.count(size, "size")) / self._unit

    def reweight(
        self,
        omega: ArrayLike,
        rng: np.random.Generator,
        correlation: str = "hd",
        *,
        min_effective: float = 50,
    ) -> Samples:
        """Weight draws from an uncorrelated posterior, to give that of a correlated model.

        ``omega`` has shape ``(n_draws, n_common)``. The result holds these points, their
        ``weights`` and their ``n_effective``. Its ``log_evidence`` is ln of the Bayes factor of
        the correlated model over the uncorrelated one. The rest is as for :func:`reweight`.
        """
        _checks.generator(rng)
        omega = _model.energy_densities(omega, len(self._unit), "n_draws, n_common")
        rows = [self._few.pick(self._few.shares(phi), rng) for phi in omega * self._unit]
        spectra = [lambda f, x=x: x for x in omega]
        ln_w = log_ratios(self._array, self._few.red[rows], spectra, correlation, len(self._unit))
        return Samples(omega, *average(ln_w, min_effective))


def spectrum_likelihood(
    array: Compressed, rng: np.random.Generator, n_common: int = 14
) -> SpectrumLikelihood:
    r"""The likelihood of any spectrum, as a function of Omega at its ``frequencies``.

    It gives ln L of the uncorrelated model, averaged over each pulsar's red noise as in
    :func:`marginalise`, relative to no common process. That average runs over hundreds of red
    noises a pulsar, which are nearly redundant. We keep a few, with weights that reproduce the
    full sum at pilot spectra drawn from the data, and test the result on others: there is a
    warning if it is off by 0.1.

    The fast sum is rough for a spectrum louder than the pilots. Such a spectrum gets the full sum
    if its ln L is above -10, and within 3 of the best in the call. There is a warning if every
    value in the call is rough.

    Parameters
    ----------
    array
        The result of :func:`compress`.
    rng
        The source of the pilot spectra.
    n_common
        The common process has this many of the lowest frequencies.

    Examples
    --------
    >>> import numpy as np
    >>> from sgwbtutorial import pta
    >>> rng, red = np.random.default_rng(1), [(-20, 3)] * 3
    >>> array = pta.compress(*pta.simulate(np.eye(3), 4e8, 2e-7, red, lambda f: 1e-8, rng))
    >>> likelihood = pta.spectrum_likelihood(array, rng)
    >>> none, flat = likelihood([np.zeros(14), np.full(14, 1e-8)])
    >>> print(f"{abs(none):.1f}", flat > 0)
    0.0 True
    """
    return SpectrumLikelihood(array, rng, n_common)
