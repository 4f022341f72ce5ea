"""Determinants, inverses and products of many small positive-definite matrices, quickly.

LAPACK spends most of its time on overhead when the matrices are 2x2 or 3x3. For those sizes
we write out the factorisation P = U^H diag(pivots) U, with U unit upper triangular, element by
element. Each pivot has the scale of P itself, so nothing underflows at 1e-48, and P is
positive definite exactly when all pivots are positive. The matrices may be complex and Hermitian;
for real ones, ``conj`` and ``real`` do nothing and cost nothing.
"""

from functools import reduce
from typing import Any

import numpy as np

from ._arrays import Array, Mask, Matrices, diagonal, first_index

_SMALL = 3
# A matrix this close to singular, relative to its diagonal, is singular to rounding.
_SINGULAR = 1e-14
# Matrices per block: few enough that the intermediate arrays stay in the processor's cache.
_BLOCK = 16384


def _factorise(P: Matrices) -> tuple[list[Array], list[Matrices]]:
    """The pivots, and the elements (0, 1), (0, 2), (1, 2) of minus U^-1."""
    n = P.shape[-1]
    d0 = P[..., 0, 0].real.copy()
    if n == 1:
        return [d0], []
    p01 = P[..., 0, 1].copy()
    a = p01 / d0
    d1 = (P[..., 1, 1] - a.conj() * p01).real
    if n == 2:
        return [d0, d1], [a]
    p02 = P[..., 0, 2].copy()
    b = p02 / d0
    r = P[..., 1, 2] - a.conj() * p02
    c = r / d1
    d2 = (P[..., 2, 2] - b.conj() * p02 - c.conj() * r).real
    return [d0, d1, d2], [a, b - a * c, c]


def _log_product(pivots: list[Array]) -> Array:
    """The sum of ln pivot, with one logarithm if no sign or underflow can spoil the product."""
    if all(pivot.min() > 1e-100 and pivot.max() < 1e100 for pivot in pivots):
        return np.log(reduce(np.multiply, pivots))
    return reduce(np.add, [np.log(pivot) for pivot in pivots])


def _small_terms(P: Matrices, D: Matrices) -> Array:
    """ln det P + Tr(P^-1 D), as the sum over i of ln pivot_i + (U^-H D U^-1)_ii / pivot_i."""
    with np.errstate(all="ignore"):
        pivots, m = _factorise(P)
        d00 = D[..., 0, 0].real.copy()
        total: Array = d00 / pivots[0]
        if len(pivots) > 1:
            d11, twice_d01 = D[..., 1, 1].real.copy(), 2 * D[..., 0, 1]
            total += (d11 + m[0].conj() * (m[0] * d00 - twice_d01)).real / pivots[1]
        if len(pivots) > 2:
            power = m[1].conj() * (m[1] * d00 + m[2] * twice_d01 - 2 * D[..., 0, 2])
            power += m[2].conj() * (m[2] * d11 - 2 * D[..., 1, 2])
            power += D[..., 2, 2].real.copy()
            total += power.real / pivots[2]
        total += _log_product(pivots)
    # The logarithm of a pivot that is not positive has left NaN or an infinity.
    total[~np.isfinite(total)] = np.inf
    return total


def _correlation(P: Matrices) -> tuple[Matrices, Array, Mask]:
    """P scaled to a unit diagonal (the identity where P is not positive definite)."""
    power = diagonal(P)
    amplitude = np.sqrt(np.where(power > 0, power, 1.0))
    scale = amplitude[..., :, None] * amplitude[..., None, :]
    R = P / scale
    try:
        smallest = diagonal(np.linalg.cholesky(R)).min(axis=-1) ** 2
    except np.linalg.LinAlgError:
        smallest = np.linalg.eigvalsh(R)[..., 0]
    ok = smallest > _SINGULAR
    return np.where(ok[..., None, None], R, np.eye(P.shape[-1])), scale, ok


def log_det_plus_trace(P: Matrices, D: Matrices) -> Array:
    """ln det P + Tr(P^-1 D) for each matrix; +inf where P is not positive definite."""
    if P.shape[-1] > _SMALL:
        R, scale, ok = _correlation(P)
        log_det = np.linalg.slogdet(R)[1] + np.log(diagonal(scale)).sum(axis=-1)
        trace = np.einsum("...ij,...ij->...", np.linalg.inv(R) / scale, D.conj()).real
        return np.where(ok, log_det + trace, np.inf)
    if P.ndim > D.ndim:  # many models, one data set
        rows = max(1, _BLOCK // P[0, ..., 0, 0].size)
        blocks = [_small_terms(P[i : i + rows], D) for i in range(0, len(P), rows)]
        return np.concatenate(blocks)
    return _small_terms(P, D)


def is_positive_definite(P: Matrices) -> Mask:
    """One truth value for each matrix."""
    if P.shape[-1] > _SMALL:
        return _correlation(P)[2]
    with np.errstate(all="ignore"):
        return np.asarray(np.all([pivot > 0 for pivot in _factorise(P)[0]], axis=0))


def require_positive_definite(P: Matrices, name: str) -> None:
    """Raise a ValueError that names the first matrix that is not positive definite."""
    ok = is_positive_definite(P)
    if not ok.all():
        raise ValueError(
            f"{name} must be positive definite, but the matrix at index {first_index(~ok)} is "
            "not: each auto-power must be positive and large enough for the cross-powers"
        )


def inverse(P: Matrices) -> Matrices:
    """The inverse of positive-definite matrices."""
    if P.shape[-1] > _SMALL:
        R, scale, _ = _correlation(P)
        return np.linalg.inv(R) / scale
    return _small_inverse(*_factorise(P), P.dtype)


def log_det_and_inverse(P: Matrices) -> tuple[Array, Matrices]:
    """ln det P, which is not finite where P is not positive definite, and P^-1."""
    with np.errstate(all="ignore"):
        if P.shape[-1] > _SMALL:
            return log_det_plus_trace(P, np.zeros(P.shape[-2:])), inverse(P)
        pivots, m = _factorise(P)
        return _log_product(pivots), _small_inverse(pivots, m, P.dtype)


def _small_inverse(pivots: list[Array], m: list[Matrices], kind: np.dtype[Any]) -> Matrices:
    n = len(pivots)
    # P^-1 is the sum over the columns v of U^-1 of v v^H / pivot.
    v: list[list[Matrices | float]]
    v = [[1.0], [*(-x for x in m[:1]), 1.0], [*(-x for x in m[1:]), 1.0]]
    W = np.empty((*np.shape(pivots[0]), n, n), np.result_type(kind, float))
    for i in range(n):
        for j in range(i, n):
            element = sum(v[k][i] * v[k][j].conjugate() / pivots[k] for k in range(j, n))
            W[..., i, j], W[..., j, i] = element, element.conjugate()
    return W


def whiten(P: Matrices, D: Matrices) -> Matrices:
    """V D V^H, for the lower triangular V that makes V P V^H the identity."""
    n = P.shape[-1]
    if n > _SMALL:
        V: Matrices = np.linalg.inv(np.linalg.cholesky(P))
    else:
        pivots, m = _factorise(P)
        V = np.zeros_like(P) + np.eye(n)
        for i, j, element in zip(*np.tril_indices(n, -1), m, strict=True):
            V[..., i, j] = -element.conj()
        V /= np.sqrt(np.stack(pivots, axis=-1))[..., None]
    return product(product(V, D), V.swapaxes(-1, -2).conj())


def invert_information(F: Array) -> tuple[Array, Mask]:
    """The inverse of information matrices, in any units, and the parameters they cannot fix."""
    information, identity = diagonal(F), np.eye(F.shape[-1])
    root = np.sqrt(np.where(information > 1e-290, information, 1.0))
    scale = root[..., :, None] * root[..., None, :]
    singular = np.linalg.eigvalsh(F / scale)[..., :1] < 1e-13
    scaled = inverse(F / scale + 1e-12 * singular[..., None] * identity)
    with np.errstate(over="ignore"):
        return scaled / scale, singular & (diagonal(scaled) > 1e9)


def covariance_of_templates(F: Array) -> Array:
    """The inverse of the Fisher matrix of some templates, which must be independent."""
    covariance, lost = invert_information(F)
    if lost.any():
        raise ValueError(
            "templates must be independent, but the Fisher matrix is singular in the parameters "
            f"{np.flatnonzero(lost)}"
        )
    return covariance


def product(A: Matrices, B: Matrices) -> Matrices:
    """A @ B for matrices of shape (..., n_freq, n_det, n_det)."""
    if A.shape[-1] > _SMALL:
        return np.asarray(A @ B)
    # For small matrices it is several times faster to run the inner loop over frequency.
    A, B = (np.ascontiguousarray(np.moveaxis(X, -3, -1)) for X in (A, B))
    AB: Matrices = np.einsum("...abk,...bck->...ack", A, B)
    return np.moveaxis(AB, -1, -3)


def traces(A: Matrices, B: Matrices, weight: Array) -> Array:
    """Re sum_k weight_k Tr(A_ik B_jk), for stacks of shape (..., n, n_freq, n_det, n_det)."""
    A, B = np.moveaxis(A, -3, -1), np.multiply(B.swapaxes(-3, -1), weight, order="C")
    A, B = A.reshape(*A.shape[:-3], -1), B.reshape(*B.shape[:-3], -1)
    return np.asarray((A @ B.swapaxes(-1, -2)).real)


def with_diagonal(A: Matrices, power: Array) -> Matrices:
    """A copy of the matrices A with power on the diagonal."""
    return np.where(np.eye(A.shape[-1], dtype=bool), power[..., None], A)
