"""The likelihood of any spectrum, against the sums and samplers that it replaces."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import softmax

from sgwbtutorial import AnalysisWarning, posteriors, pta, spectra
from tests.pta import arrays
from tests.pta.arrays import BINARIES, QUIET, YEAR

RED = [QUIET, (-13.3, 2.5), QUIET, (-14.0, 4.0), QUIET, QUIET]
GRID = np.linspace(-15.5, -14.1, 43)


@pytest.fixture(scope="module")
def array():
    return pta.compress(*arrays.simulated(np.random.default_rng(3), 6, red=RED))


@pytest.fixture(scope="module")
def likelihood(array):
    return pta.spectrum_likelihood(array, np.random.default_rng(4))


@pytest.fixture(scope="module")
def precise():
    """Pulsars timed to 30 ns, the spectra that fit them best, and the full sum at each."""
    rng, red = np.random.default_rng(5), [QUIET, QUIET, (-13.5, 2.5)] * 5

    def truth(f):
        return spectra.broken_power_law(f, 10**-7.9, 1e-8, 3, -0.4)

    array = pta.compress(*pta.simulate(rng.normal(size=(15, 3)), 20 * YEAR, 3e-8, red, truth, rng))
    likelihood = pta.spectrum_likelihood(array, rng)
    height, place, index = rng.uniform([-8.5, -8.5, -4], [-7.3, -7.5, 0], (600, 3)).T[..., None]
    omega = spectra.broken_power_law(likelihood.frequencies, 10**height, 10**place, 3, index)
    omega = omega[np.argsort(likelihood(omega))[-30:]]
    return array, omega, likelihood(omega, exact=True)


def binaries(f, log10_A):
    return spectra.pulsar_omega(f, 10 ** np.asarray(log10_A)[..., None], 13 / 3)


def test_a_function_for_the_common_process_equals_its_power_law(array):
    def omega(f):
        return binaries(f, BINARIES[0])

    assert pta.log_likelihood(array, RED, omega) == pytest.approx(
        pta.log_likelihood(array, RED, BINARIES)
    )
    ours, usual = (pta.optimal_statistic(array, RED, common) for common in (omega, BINARIES))
    assert ours.value == pytest.approx(usual.value / 100 ** BINARIES[0])


def test_power_laws_give_the_marginal_likelihood(array, likelihood):
    omega, expected = binaries(likelihood.frequencies, GRID), pta.marginalise(array, GRID)
    np.testing.assert_allclose(likelihood(omega, exact=True), expected.log_likelihood, atol=1e-6)
    np.testing.assert_allclose(likelihood(omega), expected.log_likelihood, atol=0.1)
    assert likelihood(omega[:42].reshape(6, 7, 14)).shape == (6, 7)


@given(st.floats(-10, -7.5), st.floats(-8.6, -7.6), st.floats(0.2, 2))
def test_a_peak_agrees_with_the_full_sum_or_is_ruled_out(likelihood, height, place, width):
    omega = 10**height * np.exp(-((np.log(likelihood.frequencies / 10**place) / width) ** 2) / 2)
    fast, exact = (likelihood([omega, 0 * omega], exact=x)[0] for x in (False, True))
    assert fast == pytest.approx(exact, abs=0.1) or max(fast, exact) < -5


@pytest.mark.parametrize("seed", [4, 5])
def test_a_precise_array_agrees_with_the_full_sum_whatever_the_pilots(precise, seed):
    array, omega, exact = precise
    likelihood = pta.spectrum_likelihood(array, np.random.default_rng(seed))
    np.testing.assert_allclose(likelihood(omega), exact, atol=0.1, rtol=0)


def test_a_spectrum_that_is_far_too_loud_is_warned_of(likelihood):
    with pytest.warns(AnalysisWarning, match="far louder"):
        assert likelihood(np.ones(14)) < -100


@pytest.mark.parametrize(
    "omega, message",
    [
        (np.full(14, -8.0), "not its logarithm.*non-negative"),
        (np.full(14, np.nan), "no NaN"),
        (np.ones(30), r"n_common = 14, but got \(30,\)"),
        (np.ones((14, 3)), r"n_common = 14, but got \(14, 3\)"),
    ],
)
def test_a_bad_spectrum_is_named(array, likelihood, omega, message):
    with pytest.raises(ValueError, match=message):
        likelihood(omega)
    with pytest.raises(ValueError, match=message):
        pta.log_likelihood(array, RED, lambda f: omega)


def test_the_free_spectrum_of_two_frequencies_is_the_posterior_on_a_grid(array, rng):
    two = pta.spectrum_likelihood(array, rng, n_common=2)
    f, axis = two.frequencies, np.linspace(-9, -5, 41)
    rho = np.stack(np.meshgrid(axis, axis, indexing="ij"), axis=-1)
    mass = softmax(two(100 ** (rho - arrays.log10_rho(1.0, f)), exact=True))
    draws = arrays.log10_rho(two.free_spectrum(rng, 2000), f)
    error = draws.reshape(20, 100, 2).mean(axis=1).std(axis=0) / 19**0.5
    assert (abs(draws.mean(axis=0) - np.tensordot(mass, rho, 2)) < 4.5 * error + 0.02).all()


def test_reweighting_gives_the_power_law_s_bayes_factor(array, likelihood, rng):
    marginal = pta.marginalise(array, GRID)
    expected = pta.reweight(marginal, rng, 800, truncated=True)
    drawn = marginal.draw(rng, 800, truncated=True)[1][:, 0]
    found = likelihood.reweight(binaries(likelihood.frequencies, drawn), rng)
    error = np.hypot(found.log_evidence_error, expected.error / expected.bayes_factor)
    assert found.log_evidence == pytest.approx(np.log(expected.bayes_factor), abs=4.5 * error)


def test_the_integrated_curve_touches_the_faintest_power_law_that_is_seen(array):
    f, curve = pta.power_law_integrated(array, RED, BINARIES)
    faintest = binaries(f, np.log10(pta.optimal_statistic(array, RED, BINARIES).sigma) / 2)
    assert (faintest / curve).max() == pytest.approx(1, abs=0.03)


def test_nanograv_s_check_values_and_a_part_of_its_array(real_data, rng):
    array = arrays.nanograv(real_data)[0]
    likelihood = pta.spectrum_likelihood(array, rng)
    f = likelihood.frequencies
    peak = spectra.broken_power_law(f, 2e-8, 2e-8, 3, -4)
    omega = [spectra.pulsar_omega(f, 2.5e-15, 13 / 3), peak, np.full(14, 3e-9)]
    np.testing.assert_allclose(likelihood(omega), [28.155, 32.639, 21.534], atol=0.05)

    grid = np.linspace(-18, -14, 201)
    expected = pta.marginalise(array, grid).log_likelihood
    ours, theirs = (posteriors.on_grid(x, grid) for x in (likelihood(binaries(f, grid)), expected))
    np.testing.assert_allclose(
        ours.quantile([0.05, 0.95]), theirs.quantile([0.05, 0.95]), atol=2e-3
    )

    rows = slice(1, None, 3)
    part = pta.Compressed(array.FWF[rows], array.FWr[rows], array.directions[rows], array.span)
    likelihood = pta.spectrum_likelihood(part, rng)
    omega = spectra.broken_power_law(f, np.geomspace(1e-10, 1e-8, 9)[:, None], 7e-9, 2, -1)
    np.testing.assert_allclose(likelihood(omega), likelihood(omega, exact=True), atol=0.1)
