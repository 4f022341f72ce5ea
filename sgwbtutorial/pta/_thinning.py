"""A few cells of each pulsar's red noise, with weights that make them stand for all the cells."""

import numpy as np
from scipy import linalg, optimize, special

from .._arrays import Array, Rows
from ._cells import Cells


def thinned(cells: Cells, known: Array, pilots: Array, tolerance: float) -> Cells:
    """A few cells, reweighted to give each pulsar's sum at many spectra.

    ``known`` holds every cell's term at some spectra, and ``pilots`` the variances of the others.
    """
    kept, ln_factor = [], []
    for rows in np.split(np.arange(len(cells.red)), np.flatnonzero(np.diff(cells.pulsar)) + 1):
        terms = np.vstack([known[:, rows], _interpolate(cells, rows, known[:, rows], pilots)])
        chosen, weight = _choose(special.softmax(terms, axis=1), tolerance)
        kept += rows[chosen].tolist()
        ln_factor += np.log(weight).tolist()
    ln_weight = cells.ln_weight[kept] + ln_factor
    return Cells(cells.pulsar[kept], cells.red[kept], ln_weight, cells.bordered[kept])


def _interpolate(cells: Cells, rows: Rows, known: Array, phi: Array) -> Array:
    """One pulsar's terms at the variances phi, with only a few key cells worked out.

    At the known spectra, each cell's gain in ln L is a mixture of the key cells' gains. We take it
    to be the same mixture at phi. That needs spectra to spare: without them we work out every cell.
    """
    ln_weight, share = cells.ln_weight[rows], special.softmax(known, axis=1).max(axis=0)
    gains = known - ln_weight
    # The last row makes each mixture add up to 1, so that a gain common to all cells is kept.
    gains = np.vstack([gains - gains[:, [share.argmax()]], np.full(len(rows), 10)])
    R, order = linalg.qr(gains * share**0.25, mode="r", pivoting=True)
    key = order[: np.sum(np.abs(R.diagonal()) > 3e-3)]
    if len(key) > len(known) - 4:
        return cells.terms(phi, rows)
    mixture = np.linalg.lstsq(gains[:, key], gains, rcond=None)[0]
    terms = ln_weight + (cells.terms(phi, rows[key]) - ln_weight[key]) @ mixture
    return np.where(share > 1e-5, terms, -np.inf)  # a cell that never counts is mixed badly


def _choose(shares: Array, tolerance: float) -> tuple[list[int], Array]:
    """A few columns, and positive weights with which they add up to 1 in every row.

    We add the column that best mends the error, choose each of the earlier ones again in turn, and
    fit all the weights.
    """
    size = np.linalg.norm(shares, axis=0) + 1e-100
    X, chosen = shares / size, list[int]()
    for _ in range(40):
        for dropped in [0] + [1] * len(chosen):
            # What a column can mend is its part that the others do not already hold.
            Q = np.linalg.qr(X[:, chosen[dropped:]])[0]
            new = X - Q @ (Q.T @ X)
            best = np.argmax(new.sum(axis=0) / (np.linalg.norm(new, axis=0) + 1e-6))
            chosen = [*chosen[dropped:], int(best)]
        weight = optimize.nnls(X[:, chosen], np.ones(len(X)), maxiter=10_000)[0]
        chosen, weight = np.array(chosen)[weight > 0].tolist(), weight[weight > 0]
        if np.std(X[:, chosen] @ weight) < tolerance:
            break
    return chosen, weight / size[chosen]
