"""Cut strain into windowed segments, and form their spectral matrices."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations_with_replacement

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from .. import _arrays, _checks
from .._arrays import Array, Rows
from . import _gaps, _inputs, _strain, _windows
from ._windows import Layout, Window

# Samples transformed at a time: few enough to stay in the processor's cache.
_BLOCK = 2**17


@dataclass(frozen=True)
class Spectra:
    """Spectral matrices ``D`` ``(n_freq, n_det, n_det)`` at ``frequencies`` in Hz.

    They average ``n_segments`` segments; gaps cost ``n_dropped`` more. A window correlates
    segments and bins, so what they are worth takes two counts:

    - ``n_per_bin`` gives the scatter of one bin, and the biases of order :math:`1/N_s`;
    - ``n_effective`` gives the error of anything fitted to many bins. For a Hann window it is
      about half of ``n_per_bin``.

    Pass ``n_per_bin`` as the ``n_segments`` of any likelihood, and multiply ln L by
    ``n_effective / n_per_bin``. Where ln L is proportional to the count, as for Whittle, WMAP
    and the optimal filter, passing ``n_effective`` does the same. For ``one_bin.determinant``
    it does not, and biases the fit. ``guide.expected_bias`` takes both counts, and a fiducial
    from ``fiducials.smoothed`` needs a ``guard``. Chapter 12 tests this advice.
    """

    frequencies: Array
    D: Array
    n_effective: float
    n_segments: int
    n_dropped: int
    n_per_bin: float = np.nan

    def __post_init__(self) -> None:
        if np.isnan(self.n_per_bin):  # given one count, take the bins to be independent
            object.__setattr__(self, "n_per_bin", self.n_effective)


@dataclass(frozen=True)
class Segments:
    """Each segment's spectral matrices, ``D`` ``(n_segments, n_freq, n_det, n_det)``.

    ``frequencies`` are in Hz, and ``times`` are the segments' centres in seconds from the first
    sample. ``n_dropped`` counts the segments lost to gaps and to :meth:`select`.
    """

    frequencies: Array
    D: Array
    times: Array
    n_dropped: int
    _index: Rows = field(repr=False)
    _layout: Layout = field(repr=False)

    @property
    def power(self) -> Array:
        """The measured auto-powers, of shape ``(n_segments, n_freq, n_det)``."""
        return _arrays.diagonal(self.D)

    @property
    def n_effective(self) -> float:
        """What all the segments are worth in a fit to many bins, as in :class:`Spectra`."""
        return self._layout.n_effective(self._index)

    @property
    def n_per_bin(self) -> float:
        """What all the segments are worth in one bin, as in :class:`Spectra`."""
        return self._layout.n_per_bin(self._index)

    def select(self, keep: ArrayLike) -> "Segments":
        """Only the segments for which ``keep`` is true: this is how to veto glitches."""
        mask = np.asarray(keep)
        if mask.dtype != bool or mask.shape != self.times.shape:
            raise ValueError(
                f"keep must hold True or False for each of the {len(self.times)} segments, "
                f"but got {mask.dtype} values of shape {mask.shape}"
            )
        if not mask.any():
            raise ValueError("keep must be true for at least one segment, but it is all false")
        n_dropped = self.n_dropped + int((~mask).sum())
        D, times, index = self.D[mask], self.times[mask], self._index[mask]
        return replace(self, D=D, times=times, n_dropped=n_dropped, _index=index)


def require_segments(segments: Segments) -> None:
    """Refuse averaged spectra, or a bare array, in place of Segments."""
    _checks.instance(segments, "segments", Segments, "the result of timeseries.segment_spectra")


def _choose_bins(
    length: int, T: float, band: ArrayLike | None, notches: ArrayLike, resolution: float | None
) -> Rows:
    """The Fourier bins to use, with one row for each output bin."""
    k = np.arange(1, (length + 1) // 2)  # DC and Nyquist are real, so we leave them out
    nyquist, slack = length / T / 2, 1e-9 / T
    if band is not None:
        limits = _inputs.intervals(band, "band", "Hz")
        if len(limits) != 1 or nyquist + slack < limits[0, 1] < np.inf:
            raise ValueError(
                f"band must be one (low, high) that ends by the Nyquist frequency, {nyquist:g} "
                f"Hz, but got {band}"
            )
        k = k[(k / T >= limits[0, 0] - slack) & (k / T <= limits[0, 1] + slack)]
    m = 1.0 if resolution is None else _checks.number(resolution, "resolution", "Hz") * T
    if abs(m - round(m)) > 1e-9 * m:
        raise ValueError(
            f"resolution must be a multiple of 1 / segment_duration = {1 / T:g} Hz, "
            f"but got {m / T:g} Hz"
        )
    bins = k[: len(k) // round(m) * round(m)].reshape(-1, round(m))
    for low, high in _inputs.intervals(notches, "notches", "Hz"):
        bins = bins[((bins[:, -1] + 0.5) / T < low) | ((bins[:, 0] - 0.5) / T > high)]
    if bins.size == 0:
        raise ValueError(
            f"no frequency bin is left: they are {m / T:g} Hz wide and end at {nyquist:g} Hz. "
            "Widen the band, or narrow the notches"
        )
    return bins


class _Cut:
    """Checked strain, seen as segments, with the segments and the bins that are to be used."""

    def __init__(
        self,
        strain: ArrayLike,
        sample_rate: float,
        segment_duration: float,
        window: Window,
        segment_overlap: float,
        band: ArrayLike | None,
        notches: ArrayLike,
        resolution: float | None,
        keep_quiet: bool,
    ) -> None:
        d, self.rate = _strain.aligned(strain, sample_rate)
        length = _inputs.samples(segment_duration, self.rate, "segment_duration")
        T = length / self.rate
        if length > d.shape[1]:
            raise ValueError(
                f"segment_duration must be at most the {d.shape[1] / self.rate:g} s of strain "
                f"({d.shape[1]} samples at {self.rate:g} Hz), but got {T:g} s"
            )
        fraction = _checks.number(segment_overlap, "segment_overlap", check=_checks.finite)
        if not 0 <= fraction < 1:
            raise ValueError(f"segment_overlap must be a fraction, 0 to below 1, not {fraction}")
        step = length - int(fraction * length)
        self.bins = _choose_bins(length, T, band, notches, resolution)
        self.frequencies = self.bins.mean(axis=1) / T
        self.layout = Layout(_windows.make(window, length), step, self.bins.shape[1])

        self.pieces = sliding_window_view(d, length, axis=1)[:, ::step]
        gap = _gaps.find(d, self.rate, length, keep_quiet)
        spoilt = np.asarray(sliding_window_view(gap, length)[::step].any(axis=1))
        if spoilt.all():
            longest = np.diff(_inputs.runs(~gap)).max(initial=0) / self.rate
            raise ValueError(
                f"all {len(spoilt)} segments of {T:g} s touch a gap (NaN, or a run of zeros or "
                "of any one value); the longest stretch that every detector covers is "
                f"{longest:g} s"
            )
        self.index, self.n_dropped = np.flatnonzero(~spoilt), int(spoilt.sum())
        w = self.layout.window
        _windows.warn_of_leakage(self.pieces, self.index, w, self.bins.ravel(), 1 / T)

    def matrices(self) -> Iterator[Array]:
        """D for a few segments at a time."""
        w, n_det = self.layout.window, len(self.pieces)
        scale = 2 / (self.rate * (w**2).sum() * self.layout.n_merged)
        size = max(1, _BLOCK // (n_det * len(w)))
        for first in range(0, len(self.index), size):
            modes = _windows.transform(self.pieces[:, self.index[first : first + size]], w)
            # Re[a b*] is the dot product of a and b, each seen as a pair of real numbers.
            parts = modes.take(self.bins, axis=-1).view(np.float64)
            D = np.empty((*parts.shape[1:3], n_det, n_det))
            for i, j in combinations_with_replacement(range(n_det), 2):
                D[..., i, j] = D[..., j, i] = scale * np.einsum("skm,skm->sk", parts[i], parts[j])
            yield D


def spectral_matrices(
    strain: ArrayLike,
    sample_rate: float,
    segment_duration: float,
    window: Window = "hann",
    *,
    segment_overlap: float = 0.5,
    band: ArrayLike | None = None,
    notches: ArrayLike = (),
    resolution: float | None = None,
    keep_quiet: bool = False,
) -> Spectra:
    r"""The one-sided spectral matrices of strain, averaged over windowed segments.

    .. math:: D_{IJ,k} = \frac{1}{N_s} \sum_s \frac{2}{T\,\overline{W^2}}\,
        {\rm Re}\left[\tilde d^s_{I,k} \tilde d^{s*}_{J,k}\right]

    This is the real part of ``scipy.signal.csd``, without the DC and Nyquist bins. As there,
    each segment's mean is removed first, which lowers the first bin a little.

    Segments that touch a gap in any detector are dropped and counted. A gap is NaN, infinite
    or masked strain, or 32 or more equal values (such as zeros) in a row. So is, with a warning,
    an eighth of a segment or more in which the noise falls below a hundredth of its usual
    amplitude, as it does where a gap was interpolated, or zeroed and then filtered. There is
    also a warning if the window lets enough power leak to spoil part of the band. A gap that was
    filled with noise of a plausible level cannot be recognised.

    Parameters
    ----------
    strain
        Shape ``(n_det, n_samples)``. A list of gwpy series is cut to the time that they share, as
        by :func:`common_span`; do not stack them first, as that loses their start times.
    sample_rate, segment_duration
        In Hz, and T in seconds. Values that carry a unit are converted.
    window
        W(t): an array, or a name for ``scipy.signal.get_window``.
    segment_overlap
        The fraction that successive segments share.
    band, notches
        Only the bins in ``band``, a pair ``(low, high)`` in Hz, are kept, less those that touch
        one of the ``notches``, a list of such pairs. A range may end at ``np.inf``.
    resolution
        A multiple of 1/T. Adjacent bins are averaged to that width.
    keep_quiet
        Take no quiet stretch for a filled gap: for tapered noise, or a signal alone.

    Examples
    --------
    >>> import numpy as np
    >>> from sgwbtutorial import timeseries
    >>> strain = np.random.default_rng(1).normal(size=(2, 100 * 64))
    >>> measured = timeseries.spectral_matrices(strain, 100, 4)
    >>> print(f"{measured.D[:, 0, 0].mean():.2f} per Hz, from {measured.n_segments} segments")
    0.02 per Hz, from 31 segments
    """
    options = segment_overlap, band, notches, resolution, keep_quiet
    cut = _Cut(strain, sample_rate, segment_duration, window, *options)
    Ns = len(cut.index)
    D = np.asarray(sum(block.sum(axis=0) for block in cut.matrices())) / Ns
    n_effective, n_per_bin = cut.layout.n_effective(cut.index), cut.layout.n_per_bin(cut.index)
    return Spectra(cut.frequencies, D, n_effective, Ns, cut.n_dropped, n_per_bin)


def segment_spectra(
    strain: ArrayLike,
    sample_rate: float,
    segment_duration: float,
    window: Window = "hann",
    *,
    segment_overlap: float = 0.5,
    band: ArrayLike | None = None,
    notches: ArrayLike = (),
    resolution: float | None = None,
    keep_quiet: bool = False,
) -> Segments:
    """As :func:`spectral_matrices`, but keeping each segment apart, for noise that changes."""
    options = segment_overlap, band, notches, resolution, keep_quiet
    cut = _Cut(strain, sample_rate, segment_duration, window, *options)
    times = (cut.index * cut.layout.step + len(cut.layout.window) / 2) / cut.rate
    D = np.concatenate(list(cut.matrices()))
    return Segments(cut.frequencies, D, times, cut.n_dropped, cut.index, cut.layout)
