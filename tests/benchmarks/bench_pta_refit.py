"""NANOGrav's free spectrum and its refit, and a P-P campaign for a spectrum that is no power law.

Usage: SGWB_TEST_DATA=FOLDER python tests/benchmarks/bench_pta_refit.py

It prints the values that chapter 17 records. Without the data only the campaign runs.
"""

import os
import sys
import warnings
from pathlib import Path

import bench_pta  # noqa: F401  (first, as it limits NumPy to one thread)
import numpy as np

from sgwbtutorial import calibration, posteriors, pta, spectra
from tests.pta import arrays

LEVELS = [0.5, 0.05, 0.95]


def fits(ln_L, f):
    """Print the intervals of three models, and return the peak's Bayes factor against binaries."""

    def grid(model, *axes):
        def on_points(theta):
            return ln_L(model(*theta.T[..., None]))

        values = on_points(np.stack(np.meshgrid(*axes, indexing="ij"), -1).reshape(-1, len(axes)))
        values = values.reshape([len(x) for x in axes])
        found = [posteriors.on_grid(values, *axes, keep=i, truncated=True) for i in (0, -1)]
        return [x.quantile(LEVELS) for x in found], found[0].log_evidence

    def power_law(log10_A, gamma=13 / 3):
        return spectra.pulsar_omega(f, 10**log10_A, gamma)

    def peak(log10_omega, log10_f):
        return spectra.broken_power_law(f, 10**log10_omega, 10**log10_f, 3, -4)

    (A, _), binaries = grid(power_law, np.linspace(-18, -14, 401))
    (_, gamma), _ = grid(power_law, np.linspace(-15.2, -13.5, 69), np.linspace(1.5, 5.5, 61))
    (omega, f_b), peaked = grid(peak, np.linspace(-10, -5, 101), np.linspace(-9, -6, 91))
    factor = np.exp(peaked - binaries) * 4 / 15
    print(np.round([1e15 * 10**A, gamma, omega, f_b], 2).tolist(), f"Bayes factor {factor:.1f}")
    return factor


def real(folder, rng):
    array, red, common = arrays.nanograv(folder)
    likelihood = pta.spectrum_likelihood(array, rng)
    f, draws = likelihood.frequencies, likelihood.free_spectrum(rng, 40_000)
    rho = arrays.log10_rho(draws, f)
    print("log10 rho:", np.quantile(rho, LEVELS, axis=0).round(2).tolist())
    print("neighbours correlate by", np.diag(np.corrcoef(rho.T), 1).round(2))
    correlated = likelihood.reweight(draws[::10], rng)
    print("Hellings-Downs:", arrays.log10_rho(correlated.value, f).round(2), end=" ")
    print(f"from {correlated.n_effective:.0f} effective draws of 4000")
    curve = pta.power_law_integrated(array, red, common)[1]
    print("log10 of the integrated curve:", np.log10(curve).round(2).tolist())
    print("The refit from each fifth of the chain, and from all of it with smoothed histograms:")
    for part, width in [*((part, 0) for part in np.split(draws, 5)), (draws, 2)]:
        fits(arrays.refit(part, f, width), f)
    print("The exact likelihood, and the refit:")
    return [
        ("Bayes factor of a peak against binaries", fits(likelihood, f), 9.3, 10.3),
        ("the same by the refit", fits(arrays.refit(draws, f), f), 4, 6),
    ]


def campaign(rng, count=100):
    """Both parameters of a peak, and each pulsar's red noise, are drawn from their priors."""
    axes, levels = (np.linspace(-8.5, -7.5, 41), np.linspace(-8.3, -7.7, 61)), []
    for truth in rng.uniform([-8.5, -8.3], [-7.5, -7.7], (count, 2)):

        def peak(f, x=truth):
            return spectra.broken_power_law(f, 10 ** x[0], 10 ** x[1], 3, -4)

        # The prior's loudest red noise would hide a pulsar, so these are all quieter.
        red = rng.uniform([-20, 0], [-13, 5], (5, 2))
        likelihood = pta.spectrum_likelihood(
            pta.compress(*arrays.simulated(rng, 5, peak, "none", red)), rng
        )
        ln_L = likelihood(
            peak(likelihood.frequencies, np.array(np.meshgrid(*axes, indexing="ij"))[..., None])
        )
        found = (posteriors.on_grid(ln_L, *axes, keep=i, truncated=True) for i in (0, 1))
        levels.append([posterior.cdf(x) for posterior, x in zip(found, truth, strict=True)])
    return [calibration.Levels(u).p_value for u in np.transpose(levels)]


def main():
    rng, folder = np.random.default_rng(0), os.environ.get("SGWB_TEST_DATA")
    rows = real(Path(folder), rng) if folder else []
    with warnings.catch_warnings(record=True) as caught:
        height, place = campaign(rng)
    print(len(caught), "warnings in the campaign", *{str(w.message)[:60] for w in caught})
    rows += [("P-P test of the height, p-value", height, 0.001, 1)]
    return arrays.report(*rows, ("P-P test of the frequency, p-value", place, 0.001, 1))


if __name__ == "__main__":
    sys.exit(main())
