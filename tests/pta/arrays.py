"""Arrays of pulsars, and independent analyses of them, for the tests and the benchmarks."""

import re
import warnings

import numpy as np
from scipy import ndimage
from scipy.constants import Julian_year as YEAR
from scipy.special import softmax

from sgwbtutorial import datafiles, posteriors, pta, spectra

BINARIES = (np.log10(2.4e-15), 13 / 3)
QUIET = (-20.0, 3.0)


def nanograv(folder):
    """The 67 real pulsars, compressed, with the released best-fit red noise and common process."""
    with np.load(folder / "ng15/ng15_fourier.npz") as stored:
        FWF, (i, j) = np.zeros((67, 60, 60)), np.triu_indices(60)
        FWF[:, i, j] = FWF[:, j, i] = stored["FNF_upper"]
        array = pta.Compressed(FWF, stored["FNr"], stored["pos"], stored["Tspan"])
        red = np.column_stack([stored["ml_red_log10_A"], stored["ml_red_gamma"]])
        return array, red, (float(stored["ml_gw_log10_A"]), 13 / 3)


def simulated(rng, count, common=BINARIES, correlation="hd", red=QUIET, **options):
    """Pulsars timed for 16 down to 8 years, to 0.2 to 1 microsecond, and their white noise."""
    spans, errors = np.linspace(16, 8, count) * YEAR, np.geomspace(2e-7, 1e-6, count)
    red = np.broadcast_to(red, (count, 2))
    directions = rng.normal(size=(count, 3))
    return pta.simulate(directions, spans, errors, red, common, rng, correlation, **options)


def spectrum(f, log10_A, gamma):
    return 100**log10_A * YEAR**3 / (12 * np.pi**2) * (f * YEAR) ** -gamma


def whittle_level(pulsars, log10_A, truth):
    """The truth's credible level in a Whittle fit to ten bins of each pulsar, with no red noise."""
    ln_L = 0
    for pulsar in pulsars:
        T, epochs = np.ptp(pulsar.times), np.unique(pulsar.times)
        even = epochs[0] + T * np.arange(256) / 256
        series = np.interp(even, epochs, pulsar.residuals.reshape(len(epochs), -1).mean(axis=1))
        D = 2 * T * np.abs(np.fft.rfft(series)[1:11] / 256) ** 2
        white = 2 * np.mean(pulsar.errors**2) * T / len(epochs)
        P = white + spectrum(np.arange(1, 11) / T, log10_A[:, None], 13 / 3)
        ln_L = ln_L - np.sum(np.log(P) + D / P, axis=1)
    mass = np.exp(ln_L - ln_L.max())
    return mass[log10_A < truth].sum() / mass.sum()


def level(marginal, truth):
    """The truth's credible level with no correlations, for a prior that is flat over the grid."""
    return posteriors.on_grid(marginal.log_likelihood, marginal.log10_A, truncated=True).cdf(truth)


def joint_fit(statistic):
    """A² of a monopole, a dipole and Hellings-Downs, fitted together, and their errors."""
    x = (1 - np.cos(statistic.angles)) / 2
    patterns = np.column_stack([np.ones_like(x), 1 - 2 * x, 1 / 2 - x / 4 + 3 / 2 * x * np.log(x)])
    scaled = patterns / statistic.pair_sigmas[:, None]
    covariance = np.linalg.inv(scaled.T @ scaled)
    value = covariance @ scaled.T @ (statistic.pair_values / statistic.pair_sigmas)
    return value, np.sqrt(np.diag(covariance))


def report(*results):
    """Print a benchmark's rows of (name, value, lowest, highest), and return its exit status."""
    print()
    for name, value, low, high in results:
        target = f"{low:.4g} or more" if high == np.inf else f"{low:.4g} to {high:.4g}"
        verdict = "met" if low <= value <= high else "MISSED"
        print(f"{name:46} {value:9.4g}   target {target:18} {verdict}")
    return int(not all(low <= value <= high for _, value, low, high in results))


def epta(folder, chromatic=True):
    """EPTA's 25 pulsars, with or without their chromatic noise, and always without the dip."""
    pulsars = [datafiles.read_pulsar(path) for path in sorted(folder.glob("epta/*.feather"))]
    dropped = "expd" if chromatic else "expd|_gp_|chrom_"
    noise = {key: x for p in pulsars for key, x in p.noise.items() if not re.search(dropped, key)}
    return pta.compress(pulsars, noise, dispersion="temponest")


def log10_rho(omega, f):
    return np.log10(spectra.strain_power(f, omega) * f[0] / (12 * np.pi**2 * f**2) + 1e-60) / 2


def refit(draws, f, width=0):
    """ln L, up to a constant, from the product of a free spectrum's marginals."""
    edges = np.linspace(-9.0125, -3.9875, 202)
    counts = np.array([np.histogram(x, edges)[0] for x in log10_rho(draws, f).T], dtype=float)
    table = np.log(ndimage.gaussian_filter(counts, (0, width)) + 1e-3)

    def ln_L(omega):
        x = np.moveaxis(log10_rho(omega, f), -1, 0)
        return sum(np.interp(a, edges[1:] - 0.0125, b) for a, b in zip(x, table, strict=True))

    return ln_L


def dispersion_levels(rng, count, n_pulsars):
    """The true amplitude's credible levels, with the dispersion noise modelled and left out."""
    grid, levels = np.linspace(-15, -14, 51), []
    for truth in rng.uniform(-15, -14, count):
        sky = simulated(rng, n_pulsars, (truth, 13 / 3), "none", dispersion=(-13.6, 3))
        white = {key: x for key, x in sky[1].items() if "dm_gp" not in key}
        with warnings.catch_warnings(action="ignore"):  # the data object, and rightly
            without = pta.compress(sky[0], white)
        for array in (pta.compress(*sky, dispersion="enterprise"), without):
            red = [QUIET] * n_pulsars
            mass = softmax([pta.log_likelihood(array, red, (A, 13 / 3), "none") for A in grid])
            mass *= np.r_[0.5, np.ones(49), 0.5]
            levels.append(np.interp(truth, grid, np.cumsum(mass) - mass / 2) / mass.sum())
    return np.reshape(levels, (count, 2)).T
