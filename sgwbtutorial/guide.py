r"""Predict each likelihood's bias before you run it. Chapter 11 derives the formulae.

``expected_bias`` is for an idealised search: a signal of known shape, with the same ratio to the
noise in each of :math:`N_f` bins and in each detector, and the same number of segments in
each bin. ``bias_of_fit`` takes your own spectra, and bins that are merged unequally (chapter 15).
Use them to rule likelihoods out, and test the one that you choose on simulations of your search.
"""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import digamma, gammainc

from . import _arrays, _checks, _linalg, estimators, one_bin
from ._arrays import Array
from ._errors import AnalysisWarning, warn

__all__ = ["expected_bias", "bias_of_fit", "BiasTable"]

_REDUCED = ("W-red", "G-cc", "G-opt")
_NAMES = (*one_bin.LIKELIHOODS, *_REDUCED)
# With fewer segments, or fewer values in a fiducial power, a few extreme bins decide the fit.
_FEWEST_SEGMENTS = {"S": 5, "D": 2, "LN": 2, "WMAP": 2}
_FEWEST_VALUES = 3
_LARGEST_COHERENCE = 0.5
_NO_COHERENCE = 1e-100  # below this, its square or that of its inverse may not fit in a float


@dataclass(frozen=True, repr=False)
class BiasTable:
    """Expected biases in standard deviations. Print it, or look one up as ``table["Q"]``.

    ``sigmas`` holds the predictions by name. ``outside`` holds, for each likelihood whose
    formula does not apply, the reason; looking that one up raises a ``ValueError``.
    """

    sigmas: dict[str, float]
    outside: dict[str, str]

    def __getitem__(self, name: str) -> float:
        if name in self.outside:
            raise ValueError(f"no prediction for {name}: it {self.outside[name]}; simulate it")
        return self.sigmas[_checks.choice(name, "name", self._names())]

    def __repr__(self) -> str:
        return "\n".join(
            f"{name:5} {self.sigmas[name]:+z8.1f} sigma"
            if name in self.sigmas
            else f"{name:5} no prediction: {self.outside[name]}"
            for name in self._names()
        )

    def _names(self) -> list[str]:
        return [name for name in _NAMES if name in self.sigmas or name in self.outside]


@_checks.takes_response
def expected_bias(
    n_segments: float,
    n_freq: float,
    strength: float,
    *,
    noise: str = "fitted",
    overlap: ArrayLike = 0.5,
    fiducial: str = "raw",
    width: int | None = None,
    n_effective: float | None = None,
) -> BiasTable:
    r"""The bias of the fitted signal amplitude, in standard deviations, for nine likelihoods.

    ``strength`` is :math:`r = \Gamma_{II}S_h/P_n`, the signal power over the noise power in one
    detector, and ``n_freq`` counts the bins in which the signal has that strength. The signal's
    share of the power is :math:`\eta = r/(1+r)`.

    **W, S, Q, D, LN and WMAP** are fitted to one detector. If a likelihood misjudges the total
    power by a fraction :math:`\mathcal B`, the bias is :math:`\mathcal B\sqrt{N_sN_f}` times
    the Cramér-Rao error when ``noise="known"``. With ``noise="fitted"``, many more bins without
    signal fix the noise level. That takes up its share of the bias, and :math:`\eta` is left.

    **W-red, G-cc and G-opt** are fitted to a network. Pass its ``Network.response`` as
    ``response``, or one such matrix :math:`\Gamma`. Only
    :math:`R_{IJ} = \Gamma_{IJ}/\sqrt{\Gamma_{II}\Gamma_{JJ}}` matters. ``overlap`` is the same
    argument. One number stands for :math:`R_{12}` of a pair, with a warning if it is small enough
    to be :math:`\Gamma_{12}`.

    ``fiducial`` is ``"raw"``, ``"smoothed"`` over ``width`` bins, or ``"true"``, which stands for
    any spectrum that is independent of the bin that it weights. The fractional bias is about
    :math:`-2/M`, where :math:`M`, here :math:`N_s` times the width, counts the periodograms in
    the fiducial. The unit is the optimal filter's weak-signal error, a fraction
    :math:`(2N_sN_f\sum_{I<J}\eta^2R_{IJ}^2)^{-1/2}` of the amplitude. If a long record is weighted
    stretch by stretch, each with a fiducial of its own, pass the segments of *one* stretch, and
    multiply ``n_freq`` by the number of stretches.

    **Windowed data** has two counts: see ``timeseries.Spectra``. Pass its ``n_per_bin`` as
    ``n_segments``, and its ``n_effective`` too. The first sets the biases and the second the
    error. Leaving one bin out does not make such a fiducial ``"true"``: it needs a ``guard``.

    **Merged bins** must all hold the same number of modes. If they do not, as with logarithmic
    groups, no average count will do, not even for the sign: use :func:`bias_of_fit`.

    Predictions are good to 15% plus 0.1 standard deviations. None is made

    - for S with fewer than 5 segments, or for D, LN and WMAP with fewer than 2;
    - for the last three, if a coherence :math:`\eta|R_{IJ}|` exceeds 0.5, if :math:`M` is below
      3, if a fiducial from the data spans over a tenth of the bins (a raw one spans one), or if
      it is smoothed over fewer than two independent bins;
    - for W-red, if some fiducial power is likely to be so low that the model is nearly singular.

    Parameters
    ----------
    n_segments, n_freq
        :math:`N_s`, and the number :math:`N_f` of bins that hold the signal.
    strength
        The signal's power over the noise's, r.
    noise
        ``"fitted"`` or ``"known"``, for the one-detector likelihoods.
    overlap, fiducial, width
        The network's response and its fiducial spectra, for the other three.
    n_effective
        The second count of windowed data.

    Examples
    --------
    >>> from sgwbtutorial import guide
    >>> table = guide.expected_bias(100, 10_000, 1.0, noise="known")
    >>> print(f"{table['S']:.0f} and {table['Q']:.0f} sigma")
    -20 and 10 sigma
    """
    name = "n_segments (for a count in each bin, use guide.bias_of_fit)"
    Ns = _checks.number(_checks.segments(n_segments), name)
    Nf = _checks.number(_checks.segments(n_freq, name="n_freq"), "n_freq")
    r = _checks.number(strength, "strength", check=_checks.non_negative)
    _checks.choice(noise, "noise", ("fitted", "known"))
    share = r / (1 + r)
    cross, bins = _cross_overlap(overlap), _bins_averaged(fiducial, width)
    # From here on we count independent bins. A window leaves fewer, but never less than one.
    independent = _independent_fraction(Ns, n_effective)
    narrow = bins > 1 and bins * independent < 2
    Nf, bins = max(1, Nf * independent), max(1, bins * independent)

    outside = _outside(Ns, Nf, share * cross, bins, independent)
    if narrow:
        outside |= dict.fromkeys(_REDUCED, f"needs a width of {np.ceil(2 / independent):g} or more")
    sigmas = {}
    for name, (limit, finite) in _power_biases(np.array(Ns), np.array(1 / Nf)).items():
        absorbed = (1 - share) * limit if noise == "fitted" else 0.0
        sigmas[name] = float(finite - absorbed) * np.sqrt(Ns * Nf)
    signal_to_noise = share * np.sqrt(Ns * Nf * (cross**2).sum() / len(cross))  # each pair twice
    for name in _REDUCED:
        if name not in outside:
            shrink = 1 - _feedback(name, share, cross) / (2 * Ns * bins)
            sigmas[name] = (shrink**2 - 1) * signal_to_noise
    return BiasTable({k: float(v) for k, v in sigmas.items() if k not in outside}, outside)


def bias_of_fit(
    templates: ArrayLike, P: ArrayLike, n_modes: ArrayLike, parameter: int = 0
) -> BiasTable:
    r"""The bias of one parameter, in standard deviations, for the six one-bin likelihoods.

    ``P`` is the true power in each bin, and ``n_modes`` the number of modes :math:`N_k` in it:
    one number, or one for each bin, as from ``timeseries.Groups``. ``templates``, of shape
    ``(n_params, n_bins)``, holds the derivatives :math:`T_{ik}` of the power with respect to
    *every* fitted parameter, and ``parameter`` picks the row to report on. Join independent
    channels end to end, as for ``estimators.fit_amplitudes``.

    A likelihood misjudges the power in bin k by a fraction of about :math:`c/N_k`, and the fit
    follows as best it can. With F the Fisher matrix, to first order

    .. math:: \langle\hat\theta_i\rangle - \theta_i
              = c\sum_j (F^{-1})_{ij} \sum_k \frac{T_{jk}}{P_k} .

    The unit is the Cramér-Rao error. The bins must be independent, and the model nearly linear
    over the bias and the error. Predictions are then good to 15% plus 0.1 standard deviations.
    None is made for S if a bin has fewer than 5 modes, or for the other approximations if one
    has fewer than 2.
    """
    T, power = _checks.finite(templates, "templates"), _checks.positive(P, "P")
    _checks.shapes(("templates", T, "n_params, n_bins"), ("P", power, "n_bins"))
    if _checks.count(parameter, "parameter", minimum=0) >= len(T):
        raise ValueError(f"parameter must be a row of templates, below {len(T)}, not {parameter}")
    N = _checks.segments(n_modes, len(power), "n_modes")
    share = T / power
    covariance = _linalg.covariance_of_templates(N * share @ share.T)
    # A bin that decides a fraction of its own fitted power is like one of that many equal bins.
    leverage = N * (share * (covariance @ share)).sum(axis=0)
    per_sigma = np.sqrt(_arrays.diagonal(covariance))[:, None] * share

    sigmas, outside = {}, {}
    for name, (_, bias) in _power_biases(N, leverage).items():
        fewest = _FEWEST_SEGMENTS.get(name, 1 if name == "W" else 2)
        if N.min() < fewest:
            outside[name] = f"needs {fewest} or more modes in every bin, not {N.min():g}"
        else:
            sigmas[name] = float(_average_peak(name, per_sigma, 1 + bias, N)[parameter])
    return BiasTable(sigmas, outside)


def _average_peak(name: str, per_sigma: Array, favoured: Array, N: Array) -> Array:
    """Where the mean of ln L over experiments peaks, in standard deviations from the truth.

    That mean has the form of ln L itself, with the power that each bin favours in place of its
    data, and for S and Q a slightly lower count. Powers are in units of the true ones.
    """
    count = N * (N - 2) / (N - 1) if name == "S" else N * N / (N + 1) if name == "Q" else N
    # The term by which D differs from Q cancels Q's bias, and is already in what the bins favour.
    likelihood = one_bin.LIKELIHOODS["W" if name == "D" else name]
    start = np.zeros(len(per_sigma))
    with warnings.catch_warnings(action="ignore", category=AnalysisWarning):  # these are no data
        fit = estimators.fit_amplitudes(
            likelihood, lambda pulls: 1 + pulls @ per_sigma, favoured, count, start
        )
    return fit.value


def _independent_fraction(Ns: float, n_effective: float | None) -> float:
    """The number of independent bins for each bin of windowed data."""
    if n_effective is None:
        return 1.0
    fraction = _checks.number(n_effective, "n_effective", check=_checks.finite) / Ns
    if not 0 < fraction < 1 + 1e-9:
        raise ValueError(
            f"n_effective must be positive and at most n_segments, which is the count in one bin "
            f"(n_per_bin), but got {n_effective:g} and {Ns:g}; are they swapped?"
        )
    return 1.0 if fraction > 1 - 1e-9 else fraction


def _cross_overlap(overlap: ArrayLike) -> Array:
    """The matrices R with zeros on their diagonals, of shape (1 or n_freq, n_det, n_det)."""
    Gamma = _checks.finite(overlap, "overlap")
    if Gamma.ndim == 0:
        _checks.require(np.abs(Gamma) <= 1, Gamma, "overlap", "between -1 and 1")
        if 0 < abs(Gamma) <= 0.2:
            warn(
                f"overlap={Gamma:g} is taken as R, which is 1 for a detector with itself. If it is "
                "Gamma = gamma / 5, the biases are five times larger. Pass a matrix to say which: "
                f"[[0.2, {Gamma:g}], [{Gamma:g}, 0.2]] for Gamma, or with ones for R"
            )
        Gamma = np.array([[1.0, Gamma], [Gamma, 1.0]])
    Gamma = Gamma[None] if Gamma.ndim == 2 else Gamma
    _checks.shapes(("overlap (a square matrix, or one for each frequency)", Gamma, "n_freq, n, n"))
    _checks.count(Gamma.shape[-1], "the number of detectors in overlap", minimum=2)
    Gamma = _checks.matrices(Gamma, "overlap")
    root = np.sqrt(_checks.positive(_arrays.diagonal(Gamma), "the diagonal of overlap"))
    R = Gamma / root[:, :, None] / root[:, None, :]
    lowest = np.linalg.eigvalsh(R).min()
    if lowest < -1e-9:
        raise ValueError(f"overlap must have no negative eigenvalue, but got {lowest:g}")
    return np.asarray(R * (1 - np.eye(R.shape[-1])), dtype=np.float64)


def _bins_averaged(fiducial: str, width: int | None) -> float:
    """One over the weight that a bin has in its own fiducial power."""
    _checks.choice(fiducial, "fiducial", ("raw", "smoothed", "true"))
    if (fiducial == "smoothed") != (width is not None):
        raise ValueError(
            f'width goes with fiducial="smoothed" and no other, but got {fiducial=} and {width=}'
        )
    if width is not None:
        return _checks.count(width, "width")
    return 1 if fiducial == "raw" else np.inf


def _power_biases(Ns: Array, leverage: Array) -> dict[str, tuple[Array, Array]]:
    """The fractional bias of a fitted power, for infinitely many bins and for 1 / leverage."""
    # <ln(D/P)> + 1/(2 Ns), from its series where rounding would swamp the difference
    excess = np.where(Ns < 1000, digamma(Ns) - np.log(Ns) + 0.5 / Ns, -1 / 12 / Ns / Ns)
    S, LN, WMAP = -2 / Ns, np.expm1(excess - 0.5 / Ns), 2 * excess / (3 + 2 / Ns)
    several, none = 1 - leverage, 0 * Ns  # with one bin these likelihoods all peak at D
    return {
        "W": (none, none),
        "S": (S, S * several),
        "Q": (1 / Ns, several / (Ns + leverage)),
        "D": (none, -leverage / (Ns + 2)),
        "LN": (LN, LN * several),
        "WMAP": (WMAP, WMAP * several),
    }


def _feedback(name: str, share: float, cross: Array) -> float:
    """The c in a fractional bias of -c/M, from the covariance of weights and cross-powers.

    With unit auto-powers, Cov(D_IJ, D_KK) = P_IK P_JK / Ns. For I and J distinct that is
    proportional to the share, as is the signal, so we divide the share out. Each frequency
    counts by its weight in the estimate.
    """
    if name == "G-opt":
        return 2.0
    eye = np.eye(cross.shape[-1])
    P = eye + share * cross
    if name == "G-cc":  # one weight for all pairs: the inverse of the sum of their variances
        inverse = (1 - eye) / (cross + eye)
        weight = 1 / (inverse**2).sum(axis=(1, 2))
        part = 2 * (inverse**2).sum(axis=2) * weight[:, None]  # each detector's, in that sum
        c = (part * _arrays.diagonal(P @ inverse @ P)).sum(axis=1) / (share * (1 - eye).sum())
        return float(np.average(c, weights=weight))
    W = _linalg.inverse(P)
    Q = W @ cross @ W
    total = (Q * P * ((W * P) @ (1 - eye))).sum()  # Q_KI P_IK P_JK W_JK, for I and J distinct
    return float(2 * total / (share * (Q * cross).sum()))


def _outside(
    Ns: float, Nf: float, coherence: Array, bins: float, independent: float
) -> dict[str, str]:
    """Why each formula that does not apply does not. Nf and bins count independent bins."""
    outside = {
        name: f"needs {fewest} or more segments, not {Ns:g}"
        for name, fewest in _FEWEST_SEGMENTS.items()
        if Ns < fewest
    }
    M, largest = Ns * bins, np.abs(coherence).max()
    reason = None
    if largest < _NO_COHERENCE:
        reason = "needs a signal that two detectors share"
    elif largest > _LARGEST_COHERENCE:
        reason = f"needs a coherence of at most {_LARGEST_COHERENCE}, not {largest:.3g}"
    elif M < _FEWEST_VALUES:
        reason = f"needs {_FEWEST_VALUES} or more values per fiducial power, not {M:g}"
    elif Nf < 10 * bins < np.inf:
        needed, given = 10 * bins / independent, Nf / independent
        reason = f"needs {needed:.0f} or more bins with this fiducial, not {given:g}"
    if reason:
        return outside | dict.fromkeys(_REDUCED, reason)
    if (np.abs(coherence) + np.eye(coherence.shape[-1])).min() < _NO_COHERENCE:
        outside["G-cc"] = "needs an overlap for every pair"
    # The model is singular in a bin whose fiducial powers all fall to this fraction of the truth.
    # That takes two low powers at least, which we count as one of 1.5 M values to be safe.
    edge = -np.linalg.eigvalsh(coherence).min()
    if M < np.inf and Nf / independent * gammainc(1.5 * M, 1.5 * M * edge) > 0.1:
        outside["W-red"] = "needs a weaker signal or a smoother fiducial"
    return outside
