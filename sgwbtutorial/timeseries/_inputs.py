"""Check the arguments that the time-series functions share."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._arrays import Array, Mask, Rows

# Noise never holds one value for this many samples in a row: someone has filled a gap.
FLAT_RUN = 32


def samples(duration: float, sample_rate: float, name: str) -> int:
    """The number of samples in a duration."""
    duration = _checks.number(duration, name, "s")
    n = duration * sample_rate
    if abs(n - round(n)) > 1e-9 * n or round(n) < 3:
        raise ValueError(
            f"{name} times sample_rate must be a whole number of samples, at least 3, but got "
            f"{duration:.10g} s x {sample_rate:.10g} Hz = {n:.10g}. The rate is in samples per "
            "second; round it if it was worked out from a column of times"
        )
    return round(n)


def require_double(psd: ArrayLike, name: str) -> None:
    """Refuse a PSD that has underflowed, wholly or in part, before it reached us."""
    single = isinstance(psd, np.ndarray) and psd.dtype == np.float32
    if single and (np.abs(psd) < np.finfo(np.float32).tiny).any():
        raise ValueError(
            f"{name} must be float64, but got float32, which loses digits below 1e-38 and is zero "
            "below 1e-45; convert the strain or the ASD to float64 before you square it"
        )


def rows(x: ArrayLike, name: str, columns: tuple[str, ...], endless: bool = False) -> Array:
    """x as a table with these columns; one bare row, or none, will do."""
    table = _checks.real(x, name) if endless else _checks.finite(x, name)
    if table.size and (table.ndim > 2 or table.shape[-1:] != (len(columns),)):
        raise ValueError(
            f"{name} must be a list of ({', '.join(columns)}), but got shape {table.shape}"
        )
    return table.reshape(-1, len(columns))


def intervals(x: ArrayLike, name: str, unit: str) -> Array:
    """x as rows of (low, high) in this unit, whose ends may be infinite."""
    table = rows(_checks.real(x, name, unit), name, ("low", "high"), endless=True)
    _checks.require(~np.isnan(table), table, name, "pairs of numbers (np.inf for an open end)")
    for low, high in table:
        if low > high:
            raise ValueError(f"{name} must run from low to high, but got ({low:g}, {high:g})")
    return table


def runs(mask: Mask) -> Rows:
    """Rows of (start, stop) for each unbroken run of true values."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def strain(x: ArrayLike) -> Array:
    """x as float64, of shape (n_det, n_samples), with NaN in gaps however they were marked."""
    first = x[0] if isinstance(x, list | tuple) and x else x
    if hasattr(first, "strain"):
        raise TypeError(
            "strain must be an array, but got a record; pass its .strain, or for several "
            "detectors timeseries.common_span(a, b).strain"
        )
    if isinstance(x, list | tuple) and x and np.ndim(x[0]) == 1:
        lengths = [np.size(row) for row in x]
        if len(set(lengths)) > 1:
            raise ValueError(
                f"every detector's strain must have the same length, but got {lengths[:6]} "
                "samples; timeseries.common_span cuts records to the time that they share"
            )
        if any(np.ma.is_masked(row) for row in x):
            x = np.ma.stack(x)
    if isinstance(x, np.ma.MaskedArray):
        x = np.where(np.ma.getmaskarray(x), np.nan, x.data)
    # Promote before anything is squared: (1e-23)^2 is zero in float32.
    d = np.atleast_2d(_checks.real(x, "strain"))
    if d.ndim > 2 or d.size == 0 or d.shape[0] > d.shape[1]:
        advice = (
            "; if the detectors are in columns, pass strain.T" if d.ndim == 2 and d.size else ""
        )
        raise ValueError(f"strain must have shape (n_det, n_samples), but got {d.shape}{advice}")

    missing = np.isinf(d)
    for row, repeats in zip(missing, d[:, 1:] == d[:, :-1], strict=True):
        if np.count_nonzero(repeats) >= FLAT_RUN - 1:
            spans = runs(repeats) + [0, 1]
            for start, stop in spans[spans[:, 1] - spans[:, 0] >= FLAT_RUN]:
                row[start:stop] = True
    return np.where(missing, np.nan, d) if missing.any() else d
