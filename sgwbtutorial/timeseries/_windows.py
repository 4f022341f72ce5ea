"""Windows: how they correlate segments and bins, and how much power they let leak."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft, signal

from .. import _checks
from .._arrays import Array, Rows
from .._errors import warn

Window = str | tuple[Any, ...] | Array

# The leakage test compares groups of at least this many powers, whose geometric mean then
# scatters by less than 30%, and objects to this ratio.
_GROUP, _LEAKY = 128, 4.0


def make(window: Window, length: int) -> Array:
    """The window's samples, from a name that SciPy knows or from an array."""
    if isinstance(window, str):
        window = window.lower().replace("hanning", "hann")  # NumPy's name for it
    elif isinstance(window, list | tuple):
        named = len(window) > 0 and isinstance(window[0], str)
        window = tuple(window) if named else _checks.finite(window, "window")
    if isinstance(window, str | tuple):
        try:
            return np.asarray(signal.get_window(window, length), dtype=np.float64)
        except (TypeError, ValueError) as error:
            raise ValueError(
                'window must be one that scipy.signal.get_window knows, such as "hann", '
                f'"boxcar" or ("tukey", 0.5), but got {window!r} ({error})'
            ) from None
    if window is None or callable(window):
        raise (ValueError if window is None else TypeError)(
            f"window must be a name or an array, but got {window!r:.40}; "
            f'"boxcar" is no taper, and if you have a function, call it with {length} samples'
        )
    w = _checks.finite(window, "window")
    _checks.shapes((f"window ({length} values, one for each sample)", w, str(length)))
    _checks.positive(np.abs(w).max(), "the window's largest value")
    return w


def transform(pieces: Array, window: Array) -> NDArray[np.complex128]:
    """The discrete Fourier transform along the last axis, less the mean and times the window."""
    tapered = pieces - pieces.mean(axis=-1, keepdims=True)
    tapered *= window
    return np.asarray(fft.rfft(tapered), dtype=np.complex128)


@dataclass(frozen=True)
class Layout:
    """Segment i starts at sample i * step, and each output bin averages n_merged Fourier bins."""

    window: Array
    step: int
    n_merged: int

    @property
    def reach(self) -> int:
        """Segments this many steps apart are the nearest that share no samples."""
        return -(-len(self.window) // self.step)

    def _shared(self, lag: int) -> Array:
        """W(t) W(t + lag steps), for a window of unit sum of squares."""
        w, shift = self.window, lag * self.step
        return np.asarray(w[shift:] * w[: len(w) - shift] / (w**2).sum())

    def _pairs(self, index: Rows) -> Array:
        """How many ordered pairs of these segments are 0, 1, ... reach - 1 steps apart."""
        counts = [np.isin(index + lag, index).sum() for lag in range(1, self.reach)]
        return np.array([len(index), *(2 * n for n in counts)], dtype=np.float64)

    def n_effective(self, index: Rows) -> float:
        """The number of independent modes per output bin, in a sum over many bins.

        Such a sum weights each sample by w(t), the sum of the segments' squared windows, and
        so is worth (sum w)^2 / sum w^2 samples.
        """
        sum_of_squares = self._pairs(index) @ [
            (self._shared(lag) ** 2).sum() for lag in range(self.reach)
        ]
        return float(self.n_merged * len(index) ** 2 / (len(self.window) * sum_of_squares))

    def n_per_bin(self, index: Rows) -> float:
        """The number of independent modes whose mean power scatters as one output bin's does."""
        return float(len(index) ** 2 / (self._pairs(index) @ self.covariance()[:-1]))

    def covariance(self) -> Array:
        """The fractional covariance of one output bin's power at lags of 0 to reach steps."""
        m, length = self.n_merged, len(self.window)
        apart = np.arange(1 - m, m)
        table = np.zeros(self.reach + 1)
        for lag in range(self.reach):
            correlation = np.abs(fft.rfft(self._shared(lag), length)[np.abs(apart)])
            table[lag] = ((m - np.abs(apart)) * correlation**2).sum() / m**2
        return table


def warn_of_leakage(
    pieces: Array, index: Rows, window: Array, bins: Rows, resolution: float
) -> None:
    """Warn if a much stronger taper finds much less power in a few of the segments."""
    n = min(len(index), max(4, 8 * _GROUP // len(bins)))
    n_groups = min(8, len(bins), n * len(bins) // _GROUP)
    if n_groups == 0:
        return
    sample = pieces[:, index[np.linspace(0, len(index) - 1, n).astype(int)]]
    strong = make("hann", len(window)) ** 2
    ours, best = (np.abs(transform(sample, w)) ** 2 / (w**2).sum() for w in (window, strong))
    rounding = 1e-26 * best.max() + np.finfo(float).tiny
    excess = np.log((ours[..., bins] + rounding) / (best[..., bins] + rounding)).mean(axis=1)
    groups = np.array_split(np.arange(len(bins)), n_groups)
    ratios = np.exp([excess[:, group].mean(axis=-1).max() for group in groups])
    if ratios.max() > _LEAKY:
        low, high = bins[groups[int(ratios.argmax())][[0, -1]]] * resolution
        warn(
            f"spectral leakage: from {low:.4g} to {high:.4g} Hz this window gives about "
            f"{float(f'{ratios.max():.1g}'):g} times the power that a strong taper does. Use "
            'window="hann", a high-pass filter or longer segments, or choose a band that leaves '
            "these frequencies out"
        )
