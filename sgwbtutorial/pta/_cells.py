"""The sum over each pulsar's red noise, for any spectrum: in full, and by sampling."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from .._arrays import Array, Rows
from .._errors import progress
from ._likelihood import add_noise, bordered, factorise
from ._marginal import distinct_cells, red_grid
from ._model import Compressed

#: The values of log10 rho, in seconds, that the free spectrum can take: its prior is flat.
LOG10_RHO = np.linspace(-9, -4, 201)


@dataclass(frozen=True)
class Cells:
    """Values of the ``red`` noise, in order of their ``pulsar``, and what each leaves of the data.

    ``ln_weight`` is the cell's posterior probability if there is no common process. ``bordered``
    holds K, with b as a last row and column, for the common frequencies and that red noise.
    """

    pulsar: Rows
    red: Array
    ln_weight: Array
    bordered: Array

    def terms(self, phi: Array, rows: Rows | slice = slice(None)) -> Array:
        """ln(weight times L) of each cell, for variances of shape (..., n_common)."""
        start, spectra = self.bordered[rows], np.atleast_2d(phi).clip(1e-40, 1e-6).repeat(2, axis=1)
        blocks = np.array_split(start, len(start) // 128 + 1)  # small enough to stay in the cache
        gains = np.hstack([[factorise(block.copy(), row) for row in spectra] for block in blocks])
        return self.ln_weight[rows] + gains.reshape(*phi.shape[:-1], len(start))

    def sums(self, terms: Array) -> Array:
        """ln of each pulsar's sum of the terms."""
        return np.logaddexp.reduceat(terms, np.flatnonzero(np.diff(self.pulsar, prepend=-1)), -1)

    def ln_L(self, phi: Array) -> Array:
        """ln L of the whole array."""
        return np.asarray(self.sums(self.terms(phi)).sum(axis=-1))

    def shares(self, phi: Array) -> Array:
        """Each cell's posterior probability within its pulsar."""
        return np.exp((terms := self.terms(phi)) - self.sums(terms)[self.pulsar])

    def pick(self, shares: Array, rng: np.random.Generator) -> Rows:
        """One cell for each pulsar, drawn by these probabilities."""
        n = int(self.pulsar[-1]) + 1
        return np.searchsorted(np.cumsum(shares), np.arange(n) + rng.uniform(1e-9, 1 - 1e-9, n))


def all_cells(array: Compressed, m: int) -> Cells:
    """The cells that pta.marginalise sums over, for m common coefficients."""
    parts = []
    for i in progress(range(len(array.FWr)), "red noise"):
        phi, rows = distinct_cells(array.FWr[i], array.FWF[i], array.span)
        used, first, count = np.unique(rows[rows >= 0], return_index=True, return_counts=True)
        alone, b, K = add_noise(array.FWr[i], array.FWF[i], phi[used], m)
        ln_weight = alone + np.log(count) - logsumexp(alone, b=count)
        red = red_grid()[rows >= 0][first]
        parts.append((np.full(len(used), i), red, ln_weight, bordered(b, K)))
    return Cells(*map(np.concatenate, zip(*parts, strict=True)))


def gibbs(cells: Cells, rng: np.random.Generator, size: int) -> Array:
    """A chain of the free spectrum's variances, of shape (size, n_common), after its burn-in.

    We draw each frequency's variance in turn, and then offer each pulsar other red noises. Those
    come from the full sums at the first few steps, since a full sum at every step would be slow.
    """
    phi, chain = np.full(cells.bordered.shape[1] // 2, 1e-18), []
    offers = 0.1 / np.bincount(cells.pulsar)[cells.pulsar]
    rows = cells.pick(10 * offers, rng)
    for step in progress(range(-24, size), "free spectrum"):
        phi = _sweep(cells.bordered[rows], phi, rng)
        if step < 0 and step % 4 == 0:
            shares = cells.shares(phi)
            offers, rows = offers + 0.15 * shares, cells.pick(shares, rng)
        elif step >= 0:
            new = cells.pick(offers, rng)
            before, after = (cells.terms(phi, x) - np.log(offers[x]) for x in (rows, new))
            rows = np.where(np.log(rng.random(len(rows))) < after - before, new, rows)
            chain.append(phi)
    return np.array(chain)


def _sweep(bordered: Array, phi: Array, rng: np.random.Generator) -> Array:
    """Draw each variance given the others, on a grid. Changing one is an update of rank 2."""
    m, phi, grid = 2 * len(phi), phi.copy(), 100.0**LOG10_RHO
    # K and b with the present spectrum counted as noise, side by side.
    X = np.linalg.solve(np.eye(m) + bordered[:, :m, :m] * np.repeat(phi, 2), bordered[:, :m])
    for k, pair in enumerate(slice(i, i + 2) for i in range(0, m, 2)):
        values, vectors = np.linalg.eigh(X[:, pair, pair])
        turned, change = vectors.swapaxes(1, 2) @ X[:, pair], grid - phi[k]
        factor = np.maximum(1 + np.multiply.outer(change, values), 1e-12).reshape(len(grid), -1)
        ln_L = (change * ((1 / factor) @ turned[..., m].ravel() ** 2) - np.log(factor).sum(1)) / 2
        j = np.argmax(ln_L + rng.gumbel(size=len(grid)))  # draws j in proportion to L
        X -= turned[..., :m].swapaxes(1, 2) @ (turned * (change[j] / factor[j]).reshape(-1, 2, 1))
        phi[k] = grid[j]
    return phi
