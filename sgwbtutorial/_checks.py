"""Turn what a caller passes into float64 arrays, or say what is wrong with it."""

from collections.abc import Callable, Collection
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _units
from ._arrays import Array, Mask, Matrices, diagonal, first_index
from ._errors import warn

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
#: Interferometers are at their best above this frequency in Hz, and pulsar arrays below it.
PULSAR_BAND = 1e-5


def require(ok: Mask, x: Matrices, name: str, expected: str) -> None:
    """Raise a ValueError that shows the first element of x at which ok is false."""
    if not np.all(ok):
        index = first_index(~ok)
        place = f" at index {index}" if index else ""
        raise ValueError(f"{name} must be {expected}, but got {x[index]:g}{place}")


def _numbers(x: ArrayLike, name: str, unit: str | None) -> Matrices:
    """x as an array, of complex128 if it is complex and of float64 if not."""
    x = _units.plain(x, name, unit)
    if x is None:
        raise ValueError(f"{name} must be a number or an array of numbers, but got None")
    try:
        return np.asarray(x, dtype=np.complex128 if np.iscomplexobj(x) else np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a number or an array of numbers ({error})") from None


def real(x: ArrayLike, name: str, unit: str | None = None) -> Array:
    """x as a float64 array. If x carries a unit, it is converted to this one, or to SI."""
    if np.iscomplexobj(array := _numbers(x, name, unit)):
        raise ValueError(f"{name} must be real, but got complex values")
    return array


def finite(x: ArrayLike, name: str, unit: str | None = None) -> Array:
    """x as a float64 array with no NaN or infinity."""
    array = real(x, name, unit)
    require(np.isfinite(array), array, name, "finite (no NaN or infinity)")
    return array


def positive(x: ArrayLike, name: str, unit: str | None = None) -> Array:
    """x as a finite float64 array above zero."""
    array = finite(x, name, unit)
    require(array > 0, array, name, "positive")
    return array


def non_negative(x: ArrayLike, name: str, unit: str | None = None) -> Array:
    """x as a finite float64 array with nothing below zero."""
    array = finite(x, name, unit)
    require(array >= 0, array, name, "non-negative")
    return array


def probabilities(x: ArrayLike, name: str) -> Array:
    """x as an array of numbers from 0 to 1."""
    p = finite(x, name)
    require((p >= 0) & (p <= 1), p, name, "between 0 and 1")
    return p


def number(
    x: ArrayLike, name: str, unit: str | None = None, check: Callable[..., Array] = positive
) -> float:
    """x as one number, which is positive unless another check is given."""
    value = check(x, name, unit)
    if value.ndim:
        raise ValueError(f"{name} must be one number, but got shape {value.shape}")
    return float(value)


def each(x: Array, name: str, n: int, things: str) -> Array:
    """x with one element for each of n things."""
    if x.shape not in ((), (n,)):
        raise ValueError(
            f"{name} must be one number, or one for each of the {n} {things}, "
            f"but got shape {x.shape}"
        )
    return np.broadcast_to(x, (n,))


def increasing(x: ArrayLike, name: str, unit: str | None = None, fewest: int = 2) -> Array:
    """x as a row of increasing values: a grid."""
    x = finite(x, name, unit)
    if x.ndim != 1 or len(x) < fewest:
        raise ValueError(
            f"{name} must be 1-D and hold {fewest} or more increasing values, "
            f"but got shape {x.shape}"
        )
    require(np.diff(x, prepend=-np.inf) > 0, x, name, "increasing")
    return x


def shapes(*entries: tuple[str, Matrices, str], **sizes: int) -> None:
    """Check arrays against patterns, as in ``shapes(("D", D, "..., n_bins"), n_bins=5)``.

    A name stands for the same size, above zero, wherever it appears. A number stands for itself.
    """
    known, fits = dict(sizes), True
    for _, x, pattern in entries:
        axes = pattern.removeprefix("..., ").split(", ")
        own = x.shape[-len(axes) :] if pattern.startswith("...") else x.shape
        fits &= len(own) == len(axes) and 0 not in own
        for axis, size in zip(axes, own, strict=False):
            fits &= size == (int(axis) if axis.isdigit() else known.setdefault(axis, size))
    if not fits:
        names = " and ".join(name for name, _, _ in entries)
        wanted = " and ".join(f"({p}{',' * (',' not in p)})" for _, _, p in entries)
        wanted += "".join(f" with {axis} = {size}" for axis, size in sizes.items())
        got = " and ".join(str(x.shape) for _, x, _ in entries)
        plural = "s" * (len(entries) > 1)
        raise ValueError(f"{names} must have shape{plural} {wanted}, but got {got}")


def choice(x: Any, name: str, options: Collection[str], other: str = "") -> str:
    """x, if it is one of the options. ``other`` says what else the caller could have passed."""
    if not isinstance(x, str) or x not in options:
        listed = ", ".join(options) + (other and f", or {other}")
        got = repr(x) if isinstance(x, str) else type(x).__name__
        raise ValueError(f"{name} must be one of {listed}, but got {got}")
    return x


def instance(x: Any, name: str, kind: Any, source: str) -> None:
    """Refuse what is not of this kind. ``source`` names the kind, and where one comes from."""
    if not isinstance(x, kind):
        raise TypeError(f"{name} must be {source}, but got {type(x).__name__}")


def at_points(function: Callable[[Array], ArrayLike], points: Array, name: str) -> Array:
    """A caller's ln p at each row of points."""
    advice = (
        f"{name} must return one value for each row of an array of shape (n_points, n_params) = "
        f"{points.shape}. If yours takes one point, pass lambda theta: [{name}(t) for t in theta]"
    )
    try:
        ln_p = real(function(points), name)
    except (ValueError, TypeError, IndexError) as error:
        error.add_note(advice)
        raise
    if ln_p.shape != points.shape[:1]:
        raise ValueError(f"got shape {ln_p.shape}, but {advice}")
    if not (ln_p < np.inf).all():
        at = points[np.argmin(ln_p < np.inf)]
        raise ValueError(f"{name} must be finite or -inf (no NaN), but got NaN or +inf at {at}")
    return ln_p


def takes_response(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Let the argument ``overlap`` be passed under the name that a Network gives it."""

    @wraps(function)
    def either(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        if "response" in options and "overlap" not in options:
            options["overlap"] = options.pop("response")
        return function(*arguments, **options)

    return either


def errors(sigma: ArrayLike, name: str = "sigma") -> Array:
    """Standard deviations: positive, with infinity for a value that has no weight."""
    array = real(sigma, name)
    require(array > 0, array, name, "positive (inf for no weight, never NaN)")
    return array


def count(n: float, name: str, minimum: int = 1) -> int:
    """n as a whole number."""
    value = finite(n, name)
    if value.ndim or value < minimum or value != np.round(value):
        raise ValueError(f"{name} must be a whole number, at least {minimum}, but got {n}")
    return int(value)


def segments(n_segments: ArrayLike, n_freq: int | None = None, name: str = "n_segments") -> Array:
    """The number of segments, or of modes; given n_freq, one value for each bin."""
    array = finite(n_segments, name)
    require(array >= 1, array, name, "at least 1")
    return array if n_freq is None else each(array, name, n_freq, "frequency bins")


def generator(rng: np.random.Generator) -> None:
    """Refuse a seed, or anything else, in place of a Generator."""
    instance(rng, "rng", np.random.Generator, "a Generator, from np.random.default_rng(seed)")


def broadcast(**shapes: tuple[int, ...]) -> tuple[int, ...]:
    """The shape that the named shapes broadcast to."""
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        got = " and ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise ValueError(f"the shapes must broadcast together, but got {got}") from None


def matrices(x: ArrayLike, name: str) -> Array:
    """x as finite, symmetric matrices of shape (..., n_freq, n_det, n_det)."""
    if isinstance(x, np.ndarray) and np.iscomplexobj(x):
        raise ValueError(
            f"{name} must be real here, but got complex values. If the model's cross-powers are "
            "real, the real part loses nothing. If they have a phase, dropping it gives wrong "
            "errors: keep it, and use likelihoods.whittle or estimators.maximum_likelihood"
        )
    return _symmetric(finite(x, name), name)


def hermitian(x: ArrayLike, name: str) -> Matrices:
    """As matrices, but complex Hermitian ones are welcome too."""
    return _symmetric(real_or_complex(x, name), name)


def real_or_complex(x: ArrayLike, name: str) -> Matrices:
    """x as a finite array, of complex128 if it is complex and of float64 if not."""
    array = _numbers(x, name, None)
    require(np.isfinite(array), array, name, "finite (no NaN or infinity)")
    return array


def _symmetric(A: Matrices, name: str) -> Matrices:
    """A, if each of its matrices equals its conjugate transpose."""
    if A.ndim < 3 or A.shape[-1] != A.shape[-2] or A.size == 0:
        advice = f"; for a single matrix, pass {name}[None]" if A.ndim == 2 else ""
        raise ValueError(
            f"{name} must have shape (..., n_freq, n_det, n_det), but got {A.shape}{advice}"
        )
    pairs = _PAIRS.get(A.shape[-1]) if np.isrealobj(A) else None
    if pairs is not None and all((A[..., i, j] == A[..., j, i]).all() for i, j in pairs):
        return A
    if np.array_equal(A, A.swapaxes(-1, -2).conj()):
        return A
    # The tolerance follows each matrix's own scale: an absolute one would pass anything at 1e-48.
    amplitude = np.sqrt(np.abs(diagonal(A)))
    scale = amplitude[..., :, None] * amplitude[..., None, :] + np.abs(A)
    differs = np.abs(A - A.swapaxes(-1, -2).conj()) > 1e-6 * scale
    if differs.any():
        at = first_index(differs)
        mirror = (*at[:-2], at[-1], at[-2])
        kind = "symmetric" if np.isrealobj(A) else "Hermitian (equal to its conjugate transpose)"
        raise ValueError(
            f"{name} must be {kind}, but got {A[at]:g} at index {at} and {A[mirror]:g} at {mirror}"
        )
    return A


_PAIRS = {1: [], 2: [(0, 1)], 3: [(0, 1), (0, 2), (1, 2)]}


def data(D: ArrayLike, check: Callable[[ArrayLike, str], Matrices] = matrices) -> Matrices:
    """Measured spectral matrices: symmetric, with no negative auto-power."""
    array = check(D, "D")
    power = diagonal(array)
    require(power >= 0, power, "the auto-power (diagonal) of D", "non-negative")
    return array


def same_network(A: Matrices, name: str, D: Matrices) -> None:
    """A and D have the same bins and detectors, and leading axes that broadcast."""
    if A.shape[-3:] != D.shape[-3:]:
        raise ValueError(
            f"{name} and D must have the same (n_freq, n_det, n_det), "
            f"but got shapes {A.shape} and {D.shape}"
        )
    broadcast(**{name: A.shape, "D": D.shape})


def phases_kept(P: Matrices, D: Matrices) -> None:
    """Warn if a complex model meets data that have lost their imaginary part."""
    if np.iscomplexobj(P) and np.isrealobj(D) and P.imag.any():
        warn(
            "the model is complex but D is real, which biases the result if D's imaginary part "
            "was dropped; form D with spectra.data_matrices(modes, duration, real=False)"
        )


def fiducial_power(fiducial: ArrayLike, D: Array) -> Array:
    """Positive auto-powers of shape (..., n_freq, n_det) that go with D."""
    array = positive(fiducial, "fiducial")
    shapes(("fiducial", array, "..., n_freq, n_det"), n_freq=D.shape[-3], n_det=D.shape[-1])
    broadcast(**{"fiducial": array.shape, "the diagonal of D": D.shape[:-1]})
    return array


def curve_band(values: Array) -> Mask:
    """The rows of a noise curve without the zeros, infinities or NaNs that pad either end."""
    known = np.isfinite(values) & (values != 0)
    return np.asarray((np.cumsum(known) > 0) & (np.cumsum(known[::-1])[::-1] > 0))


def has_size_of_asd(f: float, lowest: float) -> bool:
    """Whether a curve's lowest value, at f, is an interferometer's ASD and not its PSD."""
    return 1e-28 < lowest < 1e-17 and f > PULSAR_BAND
