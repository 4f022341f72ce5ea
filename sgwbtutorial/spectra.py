"""Conventions for spectra: Fourier modes to D, energy density to strain, and standard shapes."""

import numpy as np
from numpy.typing import ArrayLike

from . import _checks
from ._arrays import Array, Matrices

__all__ = ["H0", "strain_power", "data_matrices", "power_law", "broken_power_law", "pulsar_omega"]

#: The Hubble constant in 1/s: 67.9 km/s/Mpc, the value of the LIGO-Virgo-KAGRA analyses.
H0 = 67.9e3 / 3.0856775814913673e22

_YEAR = 365.25 * 86400


def strain_power(f: ArrayLike, omega: ArrayLike = 1.0) -> Array:
    r"""One-sided strain power, in 1/Hz, of a background with energy density ``omega``.

    .. math:: S_h(f) = \frac{3 H_0^2}{2\pi^2}\frac{\Omega_{\rm gw}(f)}{f^3}

    ``f`` is in Hz. Two detectors see the cross-power :math:`\Gamma_{IJ} S_h`, where
    :math:`\Gamma = \gamma/5` for ground-based interferometers with overlap :math:`\gamma`.
    """
    f, omega = _checks.positive(f, "f", "Hz"), _checks.finite(omega, "omega", "")
    _checks.broadcast(f=f.shape, omega=omega.shape)
    return 3 * H0**2 / (2 * np.pi**2) * omega / f**3


def data_matrices(modes: ArrayLike, duration: float = 1.0, *, real: bool = True) -> Matrices:
    r"""The data matrices :math:`D_{IJ} = (2/T)\,{\rm Re}[\tilde d_I \tilde d_J^*]`.

    ``modes`` has shape ``(..., n_freq, n_det)`` and ``duration`` is the segment's length T.
    The result has shape ``(..., n_freq, n_det, n_det)``; nothing is averaged. With ``real=False``
    the imaginary part is kept, as it must be if the model's cross-spectra are complex.
    """
    d = _checks.real_or_complex(modes, "modes")
    _checks.shapes(("modes", d, "..., n_freq, n_det"))
    x, y = d.real, d.imag
    T = _checks.positive(duration, "duration", "s")
    D = x[..., :, None] * x[..., None, :] + y[..., :, None] * y[..., None, :]
    if not real:
        D = D + 1j * (y[..., :, None] * x[..., None, :] - x[..., :, None] * y[..., None, :])
    return np.asarray(2 / T * D)


def power_law(f: ArrayLike, omega_ref: ArrayLike, alpha: ArrayLike, f_ref: ArrayLike) -> Array:
    r"""The energy density :math:`\Omega_{\rm ref}\,(f/f_{\rm ref})^\alpha`.

    Frequencies are in Hz. The arguments broadcast: a column of indices gives a row for each.
    """
    f, f_ref = _checks.positive(f, "f", "Hz"), _checks.positive(f_ref, "f_ref", "Hz")
    omega, alpha = _checks.finite(omega_ref, "omega_ref", ""), _checks.finite(alpha, "alpha", "")
    _checks.broadcast(f=f.shape, omega_ref=omega.shape, alpha=alpha.shape, f_ref=f_ref.shape)
    return omega * (f / f_ref) ** alpha


def broken_power_law(
    f: ArrayLike,
    omega_break: ArrayLike,
    f_break: ArrayLike,
    below: ArrayLike,
    above: ArrayLike,
    sharpness: ArrayLike = 2.0,
) -> Array:
    r"""An energy density whose index turns from ``below`` to ``above`` around ``f_break``.

    .. math:: \Omega(f) = \Omega_b\, x^{n_1} \left(\frac{1 + x^a}{2}\right)^{(n_2 - n_1)/a},
              \qquad x = f/f_b

    :math:`n_1` is ``below``, :math:`n_2` is ``above`` and a is ``sharpness``; they broadcast.
    ``omega_break`` is the value at the break. A peak, if there is one, lies at
    :math:`x^a = -n_1/n_2`: at 0.87 :math:`f_b` for the indices 3 and -4 of sound waves.
    """
    f, f_break = _checks.positive(f, "f", "Hz"), _checks.positive(f_break, "f_break", "Hz")
    omega = _checks.finite(omega_break, "omega_break", "")
    a = _checks.positive(sharpness, "sharpness")
    n1, n2 = _checks.finite(below, "below"), _checks.finite(above, "above")
    _checks.broadcast(
        f=f.shape,
        omega_break=omega.shape,
        f_break=f_break.shape,
        below=n1.shape,
        above=n2.shape,
        sharpness=a.shape,
    )
    ln_x = np.log(f / f_break)  # in logarithms, a sharp break cannot overflow
    ln_bracket = np.logaddexp(0, a * ln_x) - np.log(2)
    return np.asarray(omega * np.exp(n1 * ln_x + (n2 - n1) / a * ln_bracket))[()]


def pulsar_omega(f: ArrayLike, amplitude: ArrayLike, gamma: ArrayLike) -> Array:
    r"""The energy density of the power law that pulsar timers write as :math:`(A, \gamma)`.

    .. math:: \Omega(f) = \frac{2\pi^2}{3 H_0^2} f^2 h_c^2(f), \qquad
              h_c(f) = A\,(f \cdot 1\,{\rm yr})^{(3 - \gamma)/2}

    ``amplitude`` is A itself, not its logarithm, and ``f`` is in Hz. The timing residuals'
    spectrum falls as :math:`f^{-\gamma}`, and :math:`\Omega` has the index :math:`5 - \gamma`.
    """
    f, A = _checks.positive(f, "f", "Hz"), _checks.finite(amplitude, "amplitude", "")
    _checks.require(A >= 0, A, "amplitude", "non-negative (A itself, not log10 A)")
    gamma = _checks.finite(gamma, "gamma", "")
    _checks.broadcast(f=f.shape, amplitude=A.shape, gamma=gamma.shape)
    return A**2 * (f * _YEAR) ** (3 - gamma) / (f * strain_power(f))
