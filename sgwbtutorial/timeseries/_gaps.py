"""Find the samples that hold no data, also where someone has filled them in."""

import numpy as np

from .._arrays import Array, Mask
from .._errors import warn
from . import _inputs

# A stretch has collapsed if its power is below this fraction of the usual power. A detector's
# noise does not fall a hundredfold in amplitude; that of a filled gap falls by far more.
_COLLAPSED = 1e-4
# Stretches this far below the loudest tenth have no say in what is usual, however many they are.
_EMPTY = 1e-10
_ADVICE = (
    "Mark gaps with NaN, and filter with timeseries.high_pass, which keeps them. If the data are "
    "meant to be so quiet, as under a taper, pass keep_quiet=True"
)


def find(d: Array, rate: float, length: int, keep_quiet: bool) -> Mask:
    """True where any detector has NaN, or has lost its power. The second gives a warning."""
    gap = np.asarray(np.isnan(d).any(axis=0))
    size = max(_inputs.FLAT_RUN, length // 16)  # a shorter hole takes little from a segment
    for detector, row in enumerate([] if keep_quiet else d):
        power = _block_power(row, size)
        known = power[np.isfinite(power)]
        if known.size == 0:
            continue
        loud = np.quantile(known, 0.9, method="lower")
        usual = np.median(known[known >= _EMPTY * loud])
        # The blocks on either side of a collapse may be partly filled, so they go with it.
        spans = ((_inputs.runs(power < _COLLAPSED * usual) + [-1, 1]) * size).clip(0, len(row))
        for start, stop in spans:
            gap[start:stop] = True
        if len(spans):
            more = f" and in {len(spans) - 1} more places" if len(spans) > 1 else ""
            warn(
                f"the power collapses in detector {detector} from {spans[0, 0] / rate:.6g} to "
                f"{spans[0, 1] / rate:.6g} s{more}, as in a gap that has been filled. The segments "
                f"that touch these times are dropped. {_ADVICE}"
            )
        if usual < _COLLAPSED * loud:
            warn(
                f"most of detector {detector}'s strain has {usual / loud:.0e} of the power of its "
                f"loudest tenth. If that is a filled gap, it takes all the weight. {_ADVICE}"
            )
    return gap


def _block_power(row: Array, size: int) -> Array:
    """The power in each block of this many samples, in arbitrary units."""
    # Fourth differences keep the noise, and remove an offset, a slope, a spline or slow ringing.
    # We take a few blocks at a time, so that a long record is never copied.
    power, step = [], size * max(1, 2**16 // size)
    for first in range(0, max(1, len(row) - 4), step):
        rough = np.convolve(row[first : first + step + 4], [1.0, -4.0, 6.0, -4.0, 1.0], "valid")
        blocks = rough[: len(rough) // size * size].reshape(-1, size)
        power.append(np.einsum("bj,bj->b", blocks, blocks))
    return np.concatenate(power)
