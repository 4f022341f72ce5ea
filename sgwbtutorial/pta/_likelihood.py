"""The likelihood: each pulsar by itself, and then what their correlations add."""

from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg
from scipy.linalg.lapack import dpotrf, dpotrs

from .._arrays import Array
from . import _fast, _model
from ._model import Common, Compressed


def log_likelihood(
    array: Compressed,
    red: ArrayLike,
    common: Common,
    correlation: str = "hd",
    *,
    n_common: int = 14,
    fast: bool = False,
) -> float:
    r"""The Gaussian likelihood of the residuals, relative to that of white noise alone.

    .. math:: \ln L = \tfrac12 b^T(\mathsf K + \Phi^{-1})^{-1}b - \tfrac12\ln\det(1 + \mathsf K\Phi)

    Here :math:`\mathsf K` is ``array.FWF``, b is ``array.FWr`` and :math:`\Phi` is the
    covariance of all the Fourier coefficients.

    Parameters
    ----------
    array
        The result of :func:`compress`.
    red
        Each pulsar's red noise as (log10 A, gamma), with shape ``(n_pulsars, 2)``.
    common
        The common process: (log10 A, gamma), or a function from frequencies in Hz to Omega.
    correlation
        ``"hd"`` (Hellings-Downs), ``"none"``, ``"monopole"`` or ``"dipole"``.
    n_common
        The common process has this many of the lowest frequencies.
    fast
        Approximate the Hellings-Downs determinant, to about 0.01 in ln L.
    """
    ln_L, x, Z = uncorrelated(array, red, common, n_common)
    return ln_L + log_ratio(x, Z, array.directions, correlation, fast)


def uncorrelated(
    array: Compressed, red: ArrayLike, common: Common, n_common: int
) -> tuple[float, Array, Array]:
    """ln L with no correlations, and the filtered data x with their covariance Z in that model.

    If C is a pulsar's whole covariance and F holds the common process's sines and cosines, each
    times its standard deviation, then x = F^T C^-1 r and Z = F^T C^-1 F.
    """
    phi, total = model_variances(array, red, common, n_common)
    ln_L, b, K = add_noise(array.FWr, array.FWF, total, len(phi))
    return float(ln_L.sum()), np.sqrt(phi) * b, np.sqrt(np.outer(phi, phi)) * K


def model_variances(
    array: Compressed, red: ArrayLike, common: Common, n_common: int
) -> tuple[Array, Array]:
    """The variances of the common process's coefficients, and each pulsar's with its red noise."""
    m, (n, n_columns) = _model.common_columns(array, n_common), array.FWr.shape
    phi = _model.common_variances(common, array.span, m)
    total = _model.variances(_model.power_laws(red, "red", (n, 2)), array.span, n_columns)
    total[:, :m] += phi
    return phi, total


def bordered(b: Array, K: Array) -> Array:
    """K with b as a last row and column, and a corner large enough to keep it positive definite."""
    A = np.full((len(b), b.shape[1] + 1, b.shape[1] + 1), 1e30)
    A[:, :-1, :-1], A[:, -1, :-1], A[:, :-1, -1] = K, b, b
    return A


def factorise(A: Array, phi: Array) -> Array:
    """The gain in ln L from the variances phi, for each bordered matrix in A, which it overwrites.

    The upper triangle becomes the Cholesky factor of K + 1/phi, with what solving for b would give
    beside it. Working in place is much faster than NumPy's routine, which copies each matrix twice.
    """
    pivots, y = np.einsum("cii->ci", A)[:, :-1], A[:, :-1, -1]
    pivots += 1 / phi
    if any(dpotrf(matrix, 1, 0, 1)[1] for matrix in A.swapaxes(1, 2)):
        raise ValueError("FWF is not positive semi-definite; keep it in double precision")
    return np.asarray(np.einsum("ci,ci->c", y, y) / 2 - np.log(pivots * np.sqrt(phi)).sum(axis=1))


def add_noise(b: Array, K: Array, phi: Array, m: int) -> tuple[Array, Array, Array]:
    """Give the coefficients independent variances, for each row of phi.

    Returns the gain in ln L, and b and K for the first m coefficients with that noise counted in
    the weights, which is (1 + K phi)^-1 times each. K is singular to rounding: never invert it.
    """
    # In reverse order the other coefficients are eliminated first, and leave a small system.
    A = bordered(np.broadcast_to(b, phi.shape)[:, ::-1], K[..., ::-1, ::-1])
    others, these = slice(-m - 1), slice(-m - 1, -1)
    small = A[:, these, -m - 1 :].copy()
    ln_L = factorise(A, phi[:, ::-1])
    small -= A[:, others, these].swapaxes(1, 2) @ A[:, others, -m - 1 :]
    solved = np.array([dpotrs(*pair)[0] for pair in zip(A[:, these, these], small, strict=True)])
    weighted = solved[:, ::-1] / phi[:, :m, None]
    return ln_L, weighted[..., m], weighted[..., m - 1 :: -1]


def log_ratio(x: Array, Z: Array, directions: Array, correlation: str, fast: bool) -> float:
    """What the correlations G add to ln L: [x^T G (1 + Z G)^-1 x - ln det(1 + Z G)] / 2."""
    G = _model.cross_correlations(directions, correlation)
    if not G.any():
        return 0.0
    if fast and correlation == "hd":
        with suppress(np.linalg.LinAlgError):
            return _fast.log_ratio(x, Z, G)
    A = (Z[:, :, None, :] * G[:, None, :, None]).reshape(x.size, x.size)
    A[np.diag_indices(x.size)] += 1
    lu = linalg.lu_factor(A, overwrite_a=True)
    ln_det = np.log(np.abs(np.diag(lu[0]))).sum()
    return float((G @ x).ravel() @ linalg.lu_solve(lu, x.ravel()) - ln_det) / 2
