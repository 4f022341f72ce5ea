"""From residuals to sufficient statistics: whiten, and project out the timing model."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from scipy import linalg, sparse

from .. import _checks, _misfit
from .._arrays import Array, Rows
from .._errors import progress, warn
from ..datafiles import TimingData
from ._dictionary import Dictionary, ownerless
from ._model import Compressed, basis, duration


def compress(
    pulsars: TimingData | Iterable[TimingData],
    white_noise: Mapping[str, Any] | None = None,
    span: float | None = None,
    dispersion: str | None = None,
    *,
    n_freq: int = 30,
    degree: int = 0,
) -> Compressed:
    r"""Reduce each pulsar's residuals to what they say about ``n_freq`` sines and cosines.

    .. math:: \mathsf W = \mathsf N^{-1} - \mathsf N^{-1}\mathsf M\,
              (\mathsf M^T\mathsf N^{-1}\mathsf M)^{-1}\mathsf M^T\mathsf N^{-1}

    is the inverse of the covariance :math:`\mathsf N` of the noise that is held fixed, with the
    timing model :math:`\mathsf M` marginalised. Its terms have these keys, and an absent term is
    zero. A warning names any key that is not understood; those of other pulsars are ignored.

    - ``<pulsar>_<backend>_efac``, with ``..._log10_t2equad`` for the variance EFAC² (error² +
      EQUAD²), or ``..._log10_tnequad`` for EFAC² error² + EQUAD². A key without a backend serves
      them all. EQUAD is in seconds.
    - ``..._log10_ecorr``: arrival times within 1 s of the first of their epoch share a further
      ECORR². As in NANOGrav's fits, a lone arrival time has none, unless all its backend's are so.
    - ``<pulsar>_dm_gp_log10_A``, ``..._gamma`` and ``..._components``: dispersion noise, a power
      law at multiples of one over the pulsar's own span, whose delay goes as (radio frequency)⁻².
    - ``<pulsar>_cn_4.0_gp_log10_A``, ``..._gamma`` and ``<pulsar>_chrom_components``: the same for
      scattering, with the power -4 (or another that the key names).

    Red noise in the dictionary is left to be fitted later. There is a warning if what the sines
    and cosines cannot fit is louder, or much quieter, than this noise.

    Parameters
    ----------
    pulsars
        From ``datafiles.read_pulsar`` or :func:`simulate`. Give the span, and this may be a
        generator, so that one pulsar at a time is in memory.
    white_noise
        The noise dictionary. By default, each pulsar's own.
    span
        The frequencies are multiples of 1/``span``, in seconds; by default the whole array's.
    dispersion
        The convention of the dispersion noise's amplitude, which no dictionary states:
        ``"temponest"`` (EPTA's) or ``"enterprise"``. It is needed if there is such noise.
    n_freq
        The number of frequencies.
    degree
        Add a polynomial of this degree to each timing model. 4 absorbs the leakage of very steep
        red noise, at the price of some of the signal.

    Examples
    --------
    >>> import numpy as np
    >>> from sgwbtutorial import pta
    >>> rng, red = np.random.default_rng(1), [(-20, 3)] * 3
    >>> pulsars, noise = pta.simulate(np.eye(3), 3e8, 1e-6, red, (-14.6, 13 / 3), rng)
    >>> pta.compress(pulsars, noise).FWF.shape
    (3, 60, 60)
    """
    m, degree = 2 * _checks.count(n_freq, "n_freq"), _checks.count(degree, "degree", minimum=0)
    if white_noise is not None:
        _checks.instance(white_noise, "white_noise", Mapping, "what json.load gives: a dictionary")
    pulsars = map(_timing_data, [pulsars] if isinstance(pulsars, TimingData) else pulsars)
    if span is None:
        pulsars = list(pulsars)
        span = np.ptp([t for p in pulsars for t in (p.times.min(), p.times.max())] or [0])
    done, unused = {}, ownerless(white_noise or {})
    for pulsar in progress(pulsars, "compressing"):
        if pulsar.name in done:
            raise ValueError(f"{pulsar.name} is in the list twice, and would correlate with itself")
        noise = Dictionary(pulsar, white_noise, dispersion)
        found = _one_pulsar(pulsar, noise, duration(span), m, degree)
        done[pulsar.name] = (*found, pulsar.direction, pulsar.times.min(), pulsar.times.max())
        unused += noise.unused()
    if not done:
        raise ValueError("pulsars is empty; if you read them from a folder, check its name")
    if unused:
        warn(
            f"these {len(unused)} entries of the noise dictionary were not understood, so their "
            f"terms are left out: {', '.join(unused[:6])}. If they do not matter, remove them"
        )
    FWF, FWr, directions, first, last = map(np.array, zip(*done.values(), strict=True))
    apart = ((first[:, None] < last) & (first < last[:, None])).sum(axis=1) == 1
    if apart.any() and len(done) > 1:
        warn(
            f"{', '.join(np.array(list(done))[apart][:6])}: no time in common with any other "
            "pulsar. Count all the arrival times from one origin"
        )
    return Compressed(FWF, FWr, directions, span, float(first.min()))


def _timing_data(pulsar: TimingData) -> TimingData:
    source = "a TimingData, as from datafiles.read_pulsar or pta.simulate"
    _checks.instance(pulsar, "each pulsar", TimingData, source)
    return pulsar


def _one_pulsar(
    pulsar: TimingData, noise: Dictionary, span: float, m: int, degree: int
) -> tuple[Array, Array]:
    if not 0.99 <= span / np.ptp(pulsar.times) < 1000:
        raise ValueError(f"{pulsar.name} covers {np.ptp(pulsar.times):g} s, but span is {span:g} s")
    # Chromatic noise is fitted like the timing model, but each of its coefficients has a unit
    # Gaussian prior. A prior counts as one more measurement, of zero: these are R's first rows.
    chromatic, scaled = noise.chromatic(), (pulsar.times - pulsar.times.mean()) / span
    fitted = [chromatic, pulsar.design, np.vander(scaled, degree + bool(degree))]
    R = np.eye(chromatic.shape[1], sum(x.shape[1] for x in fitted) + m + 1)
    # Only the products of the whitened columns matter, and a QR factor keeps those in few rows.
    for block in _whitened(pulsar, noise, fitted, span, m):
        R = _triangle(np.vstack([R, block]))
    M, Fr = np.split(R, [-m - 1], axis=1)

    length = np.linalg.norm(M, axis=0)  # these differ by twenty powers of ten
    Q = linalg.orth(M / np.where(length > 0, length, 1), rcond=1e-12)
    Fr -= Q @ (Q.T @ Fr)

    # What neither M nor F can fit must be the fixed noise, which has unit variance here.
    freedom = len(pulsar.times) + chromatic.shape[1] - Q.shape[1] - m
    if freedom >= 10 and pulsar.residuals.any():
        message = (
            f"{pulsar.name}: the white noise does not describe the residuals: chi-squared per "
            "degree of freedom is {ratio:.3g}, not near 1. A term may be missing (ECORR, or "
            "dispersion noise), n_freq may be too small for the red noise, or the residuals, the "
            "errors, EQUAD and ECORR may not all be in seconds"
        )
        chi_squared = _triangle(Fr)[-1, -1] ** 2 / freedom
        _misfit.judge(chi_squared, freedom / 2, message, high=1.25, low=0.7, refuse=1e3)
    F, r = Fr[:, :-1], Fr[:, -1]
    return F.T @ F, F.T @ r


def _triangle(A: Array) -> Array:
    """The R of A = QR."""
    return np.asarray(np.linalg.qr(A, mode="r"))


def _whitened(
    pulsar: TimingData, noise: Dictionary, fitted: list[Array], span: float, m: int
) -> Iterator[Array]:
    """The columns of M, F and r, times a square root of the inverse of N, a few rows at a time."""
    for backend in np.unique(pulsar.backends):
        efac, t2equad, tnequad, ecorr = noise.white(backend)
        own = np.flatnonzero(pulsar.backends == backend)
        all_alone = (np.diff(np.sort(pulsar.times[own])) >= 1).all()
        for rows, epoch in _blocks(pulsar.times, own):
            u = 1 / np.hypot(efac * np.hypot(pulsar.errors[rows], t2equad), tnequad)
            columns = [*(x[rows] for x in fitted), basis(pulsar.times[rows], span, m)]
            block = u[:, None] * np.column_stack([*columns, pulsar.residuals[rows]])

            # An epoch is left with the covariance 1 + ECORR^2 u u^T: shrink it along u.
            if ecorr:
                shared = all_alone | (np.bincount(epoch) > 1)
                U = sparse.csr_array((u, (epoch, np.arange(len(rows)))))
                weight = np.bincount(epoch, u**2)
                shrink = shared * (1 - 1 / np.sqrt(1 + ecorr**2 * weight)) / weight
                block -= np.asarray(U.T @ (shrink[:, None] * (U @ block)))
            yield block


def _blocks(times: Array, rows: Rows) -> Iterator[tuple[Rows, list[int]]]:
    """These rows in order of time, about 2,000 at once, and the number of each one's epoch.

    An epoch is the times within a second of its first, and is never split between blocks.
    """
    rows = rows[np.argsort(times[rows])]
    start, number, first, epoch = 0, -1, -np.inf, list[int]()
    for i, t in enumerate(times[rows]):
        if t - first >= 1:
            if i - start >= 2000:
                yield rows[start:i], epoch
                start, number, epoch = i, -1, []
            number, first = number + 1, t
        epoch.append(number)
    yield rows[start:], epoch
