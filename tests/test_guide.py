import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sgwbtutorial import (
    detectors,
    estimators,
    fiducials,
    likelihoods,
    models,
    one_bin,
    simulate,
    timeseries,
    toy,
)
from sgwbtutorial.guide import expected_bias

PAIR = np.array([[1.0, 0.5], [0.5, 1.0]])
TRIANGLE = 1.45 * np.eye(3) - 0.45
UNEQUAL = np.array([[1.0, 0.5, 0.1], [0.5, 1.0, 0.3], [0.1, 0.3, 1.0]])


def agrees(pulls, predicted):
    """The accuracy that the docstring states, plus 4.5 Monte Carlo errors."""
    allowed = 0.15 * abs(predicted) + 0.1 + 4.5 * pulls.std() / np.sqrt(len(pulls))
    return abs(pulls.mean() - predicted) < allowed


@pytest.mark.parametrize("name", one_bin.LIKELIHOODS)
@pytest.mark.parametrize(
    "Ns, Nf, size", [(5, 1, 3000), (5, 4, 2000), (5, 400, 100), (60, 50, 600), (126, 3000, 30)]
)
def test_one_detector_with_known_noise(name, Ns, Nf, size, rng):
    strength = 0.3  # with the noise known, fitting the signal is fitting the total power
    D = simulate.auto_power(np.full(Nf, 1 + strength), Ns, rng, size=size)
    fit = estimators.fit_amplitudes(one_bin.LIKELIHOODS[name], np.ones((1, Nf)), D, Ns)
    pulls = (fit.value[:, 0] - 1 - strength) * np.sqrt(Ns * Nf) / (1 + strength)
    assert agrees(pulls, expected_bias(Ns, Nf, strength, noise="known")[name])


@pytest.mark.parametrize("name", one_bin.LIKELIHOODS)
@pytest.mark.parametrize("strength", [0.25, 4.0])
def test_one_detector_with_fitted_noise(name, strength, rng):
    Ns, Nf = 6, 100
    templates = np.array([np.ones(20 * Nf), np.arange(20 * Nf) < Nf])
    theta = np.array([1.0, strength]) * 1e-48
    D = simulate.auto_power(theta @ templates, Ns, rng, size=100)
    fit = estimators.fit_amplitudes(one_bin.LIKELIHOODS[name], templates, D, Ns)
    model = models.LinearModel(templates[..., None, None])
    sigma = np.linalg.inv(estimators.fisher_matrix(model, theta, Ns))[1, 1] ** 0.5
    pulls = (fit.value[:, 1] - theta[1]) / sigma
    assert agrees(pulls, expected_bias(Ns, Nf, strength)[name])


def test_the_small_bias_of_wmap_is_predicted_too(rng):
    Ns, Nf = 2, 20_000
    D = simulate.auto_power(np.ones(Nf), Ns, rng, size=50)
    fit = estimators.fit_amplitudes(one_bin.wmap, np.ones((1, Nf)), D, Ns)
    pulls = (fit.value[:, 0] - 1) * np.sqrt(Ns * Nf)
    assert agrees(pulls, expected_bias(Ns, Nf, 1, noise="known")["WMAP"])
    assert not agrees(pulls, 0)


def reduced_peak(D, signal, power, Ns, start, sigma):
    """The peak of the reduced Whittle likelihood, by ever shorter steps uphill."""

    def ln_L(S_h):
        return likelihoods.reduced_whittle(S_h[:, None, None, None] * signal, D, power, Ns)

    peak = np.where(np.isfinite(ln_L(start)), start, 0.0)
    height = ln_L(peak)
    for step in 8 * sigma * 0.5 ** np.arange(9):
        for trial in (peak - step, peak + step):
            new = ln_L(trial)
            peak, height = np.where(new > height, trial, peak), np.maximum(new, height)
    return peak


def network_pulls(names, Ns, Nf, strength, overlap, make_fiducial, rng):
    signal = np.broadcast_to(overlap, (Nf, *overlap.shape))
    P = strength * signal + np.eye(len(overlap))
    D = simulate.spectral_matrices(P, Ns, rng, size=60_000 // Nf)
    power = make_fiducial(D, P)
    sigma = estimators.optimal_filter(P, signal, fiducials.true(P), Ns).sigma
    values = {
        "G-opt": estimators.optimal_filter(D, signal, power, Ns).value,
        "G-cc": estimators.cross_correlation(D, signal, power, Ns).value,
    }
    if "W-red" in names:
        values["W-red"] = reduced_peak(D, signal, power, Ns, values["G-opt"], sigma)
    return {name: (value - strength) / sigma for name, value in values.items()}


@pytest.mark.parametrize("overlap", [PAIR, toy.OVERLAP, TRIANGLE, UNEQUAL])
@pytest.mark.parametrize(
    "Ns, Nf, strength, width, predictions",
    [
        (3, 1000, 0.04, None, 3),
        (3, 1000, 1.0, None, 2),
        (5, 10, 0.2, None, 3),
        (600, 1000, 30.0, None, 3),
        (1, 500, 3.0, 5, 2),
        (6, 1000, 0.8, 5, 3),
    ],
)
def test_networks_with_a_fiducial_from_the_data(overlap, Ns, Nf, strength, width, predictions, rng):
    fiducial = "smoothed" if width else "raw"
    table = expected_bias(Ns, Nf, strength, overlap=overlap, fiducial=fiducial, width=width)
    pulls = network_pulls(
        table.sigmas, Ns, Nf, strength, overlap, lambda D, P: fiducials.smoothed(D, width or 1), rng
    )
    assert len(pulls) == predictions
    for name, values in pulls.items():
        assert agrees(values, table[name]), name
        if abs(table[name]) > 3:  # the comparison can tell a factor of 2
            assert not agrees(values, table[name] / 2) and not agrees(values, table[name] * 2)


@pytest.mark.parametrize(
    "make_fiducial",
    [lambda D, P: fiducials.true(P), lambda D, P: fiducials.smoothed(D, 20, leave_out=True)],
)
def test_networks_with_an_independent_fiducial(make_fiducial, rng):
    table = expected_bias(5, 200, 0.5, overlap=toy.OVERLAP, fiducial="true")
    pulls = network_pulls(table.sigmas, 5, 200, 0.5, toy.OVERLAP, make_fiducial, rng)
    assert len(pulls) == 3
    for name, values in pulls.items():
        assert table[name] == 0 and agrees(values, 0)


@pytest.mark.parametrize("sites", [("H1", "L1"), ("H1", "L1", "V1")])
@pytest.mark.parametrize("f", [[25.0], np.linspace(20, 60, 2000)], ids=["one bin", "every bin"])
def test_a_network_is_described_by_its_response(sites, f, rng):
    network = detectors.ground_network(dict.fromkeys(sites, "aLIGO"), [*f[:: len(f) // 20 + 1], 61])
    Gamma = network.response[:-1]
    signal = np.resize(Gamma, (2000, len(sites), len(sites)))
    S_h = 0.25 / 0.2  # a quarter of the unit noise, in a detector whose response is a fifth
    P = S_h * signal + np.eye(len(sites))
    D = simulate.spectral_matrices(P, 20, rng, size=30)
    sigma = estimators.optimal_filter(P, signal, fiducials.true(P), 20).sigma
    table = expected_bias(20, 2000, 0.25, overlap=Gamma.squeeze())
    pulls = (estimators.optimal_filter(D, signal, fiducials.raw(D), 20).value - S_h) / sigma
    assert agrees(pulls, table["G-opt"]) and not agrees(pulls, table["G-opt"] / 5)
    pulls = (estimators.cross_correlation(D, signal, fiducials.raw(D), 20).value - S_h) / sigma
    assert agrees(pulls, table["G-cc"])


@given(st.lists(st.floats(-24, 8), min_size=3, max_size=3))
def test_the_normalisation_of_each_detector_drops_out(log_gain):
    gain = 10.0 ** np.array(log_gain)
    table = expected_bias(20, 500, 0.5, overlap=UNEQUAL * np.outer(gain, gain))
    assert table.sigmas == pytest.approx(expected_bias(20, 500, 0.5, overlap=UNEQUAL).sigmas)


@pytest.mark.parametrize("overlap", [0.132, -0.132, 0.2, -0.075])
def test_one_number_that_could_be_either_normalisation_gives_a_warning(overlap):
    with pytest.warns(UserWarning, match="five times larger") as caught:
        table = expected_bias(20, 2000, 0.25, overlap=overlap)
    assert caught[0].filename == __file__
    meant = expected_bias(20, 2000, 0.25, overlap=[[0.2, overlap], [overlap, 0.2]])
    assert meant["G-opt"] == pytest.approx(5 * table["G-opt"])


@pytest.mark.parametrize(
    "window, fraction", [("hann", 0.5), ("hann", 0), ("blackmanharris", 0.5), ("hann", 0.75)]
)
def test_windowed_data_take_both_counts(window, fraction, rng):
    strain = rng.normal(size=(60, 2, 12 * 1024)) + rng.normal(size=(60, 1, 12 * 1024))
    options = {"segment_overlap": fraction, "band": (0.01, 0.99)}
    runs = [timeseries.spectral_matrices(d, 2, 512, window, **options) for d in strain]
    D, n_per_bin, n_effective = (
        np.array([r.D for r in runs]),
        runs[0].n_per_bin,
        runs[0].n_effective,
    )
    Nf, both = D.shape[1], {"n_effective": n_effective, "overlap": 1, "noise": "known"}
    table = expected_bias(n_per_bin, Nf, 1, **both)
    for name, likelihood in one_bin.LIKELIHOODS.items():  # the noise and the signal are both 1
        power = estimators.fit_amplitudes(likelihood, np.ones((1, Nf)), D[..., 0, 0], n_per_bin)
        pulls = (power.value[:, 0] / 2 - 1) * np.sqrt(n_effective * Nf)
        assert agrees(pulls, table[name]), name
        assert name != "S" or not agrees(
            pulls, expected_bias(n_effective, Nf, 1, noise="known")["S"]
        )

    signal, exact = np.ones((Nf, 2, 2)), np.full((Nf, 2), 2.0)
    best = estimators.optimal_filter(D, signal, exact, n_effective)
    for width in (1, 7):
        table = expected_bias(n_per_bin, Nf, 1, fiducial="smoothed", width=width, **both)
        value = estimators.optimal_filter(D, signal, fiducials.smoothed(D, width), 1).value
        assert agrees((value - best.value) / best.sigma, table["G-opt"]), width


def test_a_fiducial_for_each_stretch_costs_the_same_however_many_stretches(rng):
    M, n_stretches, Nf = 11, 200, 20
    signal = np.broadcast_to(PAIR, (n_stretches, Nf, 2, 2))
    P = 0.5 * signal + np.eye(2)
    D = simulate.spectral_matrices(P, M, rng, size=30)
    each = estimators.optimal_filter(D, signal, fiducials.raw(D), M)
    sigma = estimators.optimal_filter(P[0], signal[0], fiducials.true(P[0]), M * n_stretches).sigma
    pulls = (estimators.combine(each.value, each.sigma).value - 0.5) / sigma
    assert agrees(pulls, expected_bias(M, Nf * n_stretches, 0.5)["G-opt"])
    assert not agrees(pulls, expected_bias(M * n_stretches, Nf, 0.5)["G-opt"])


@given(st.floats(3, 9), st.floats(3, 7), st.floats(-8, 3))
def test_many_segments_give_the_leading_order(log_Ns, log_Nf, log_strength):
    Ns, Nf, r = 10**log_Ns, 10**log_Nf, 10**log_strength
    table = expected_bias(Ns, Nf, r, noise="known")
    unit, coherence = np.sqrt(Nf / Ns), 0.5 * r / (1 + r)
    for name, factor in {"S": -2, "Q": 1, "LN": -0.5, "WMAP": -1 / (18 * Ns)}.items():
        assert table[name] == pytest.approx(factor * unit, rel=0.005, abs=0)
    optimal = -2 * np.sqrt(2) * coherence * unit
    assert table["G-opt"] == pytest.approx(optimal, rel=0.005, abs=0)
    assert table["G-cc"] == pytest.approx(optimal, rel=0.005, abs=0)
    steeper = (1 + 3 * coherence**2) / (1 - coherence**4)
    assert table["W-red"] == pytest.approx(steeper * optimal, rel=0.005, abs=0)


@pytest.mark.filterwarnings("ignore:overlap=")
@given(st.floats(1, 1e8), st.floats(1, 1e7), st.floats(0, 1e6), st.floats(-1, 1))
def test_each_likelihood_gets_a_number_or_a_reason(Ns, Nf, strength, overlap):
    table = expected_bias(Ns, Nf, strength, overlap=overlap)
    assert len(table.sigmas) + len(table.outside) == len({*table.sigmas, *table.outside}) == 9
    assert np.isfinite(list(table.sigmas.values())).all()
    assert table["W"] == 0
    assert max(len(line) for line in str(table).splitlines()) < 80


@pytest.mark.parametrize(
    "name, arguments, options, reason",
    [
        ("S", (4, 100, 1), {}, "5 or more segments, not 4"),
        ("WMAP", (1, 10, 1), {}, "2 or more segments, not 1"),
        ("G-opt", (2, 100, 0.1), {}, "3 or more values"),
        ("G-opt", (50, 100, 3), {"overlap": 0.9}, "coherence of at most 0.5, not 0.675"),
        ("G-opt", (50, 9, 0.1), {}, "10 or more bins"),
        ("G-cc", (50, 100, 0.1), {"fiducial": "smoothed", "width": 11}, "110 or more bins"),
        ("G-cc", (50, 100, 0.1), {"overlap": UNEQUAL * (UNEQUAL > 0.2)}, "every pair"),
        ("G-opt", (50, 100, 0), {}, "a signal"),
        ("W-red", (3, 10, 1), {"overlap": [[1, 1e-180], [1e-180, 1]]}, "a signal"),
        ("G-opt", (30, 999, 1), {"fiducial": "smoothed", "width": 3, "n_effective": 15}, "of 4 or"),
        ("W-red", (3, 1000, 1), {}, "weaker signal"),
        ("Whittle", (3, 1000, 1), {}, "name must be one of"),
    ],
)
def test_no_prediction_outside_the_range(name, arguments, options, reason):
    with pytest.raises(ValueError, match=reason):
        expected_bias(*arguments, **options)[name]


@pytest.mark.parametrize(
    "change, message",
    [
        ({"n_segments": 0}, "n_segments must be at least 1"),
        ({"n_freq": [10, 20]}, "n_freq must be one number"),
        ({"strength": -1}, "strength must be non-negative"),
        ({"strength": np.nan}, "strength must be finite"),
        ({"noise": "free"}, "noise must be"),
        ({"fiducial": np.ones((5, 2))}, "fiducial must be"),
        ({"fiducial": "smoothed"}, "width goes with"),
        ({"width": 5}, "width goes with"),
        ({"fiducial": "smoothed", "width": 2.5}, "whole number"),
        ({"overlap": 1.5}, "between -1 and 1"),
        ({"overlap": [0.5, 0.4]}, "square matrix"),
        ({"overlap": PAIR - np.eye(2)}, "diagonal of overlap"),
        ({"overlap": [[0.2, 0.66], [0.66, 0.2]]}, "negative eigenvalue"),
        ({"n_effective": 20}, "swapped"),
        ({"n_effective": 0}, "n_effective must be positive"),
        ({"overlap": [[1, 0.5], [0.4, 1]]}, "symmetric"),
        ({"overlap": 1.75 * np.eye(3) - 0.75}, "negative eigenvalue"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(ValueError, match=message):
        expected_bias(**{"n_segments": 10, "n_freq": 100, "strength": 1, **change})


def test_the_table_prints_numbers_and_reasons():
    lines = str(expected_bias(4, 100, 1, noise="known")).splitlines()
    assert lines[1] == "S     no prediction: needs 5 or more segments, not 4"
    assert lines[2].split() == ["Q", "+4.9", "sigma"]
