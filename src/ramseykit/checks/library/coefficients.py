"""kappa and xi against mpmath, and against one another where two routes exist."""

from collections.abc import Callable

import numpy as np

from ramseykit.checks.check import Check, grid
from ramseykit.model.baths import (
    DrudeLorentzBath,
    MeasuredSpectrum,
    OhmicBath,
    OneOverF,
    OrnsteinUhlenbeck,
    SpatialBath,
    SpectralDensity,
    UnderdampedBath,
)
from ramseykit.support.arrays import Array
from ramseykit.support.precision import Precise, mp

TOPIC = "Noise coefficients"

TIMES, DISTANCES = np.array([1e-9, 1e-4, 0.07, 0.9, 23.0, 1e4]), np.array([0, 0.43, 2.7, 310.0, 1e5])
_WAVES = {1: mp.cos, 2: mp.j0, 3: mp.sinc}
_CUTOFFS: dict[str, tuple[Callable[[Precise], Precise], int]] = {
    "exponential": (lambda w: mp.exp(-w), 48),
    "gaussian": (lambda w: mp.exp(-(w**2)), 7),
    "hard": (lambda w: 1, 1),
}


def kernel(bath: SpatialBath, t: float | Array, d: float | Array, dimension: int = 1) -> Array:
    """kappa and xi of the library, stacked."""
    return np.array(bath.kernel(np.asarray(t), np.asarray(d), dimension))


def _closed_form(s: float) -> Array:
    """The textbook closed form, with enough digits to survive its poles and cancellations."""
    with mp.workdps(120):
        power = mp.mpf(s) + mp.mpf(10) ** -40
        below, at = mp.gamma(power - 1), mp.gamma(power)

        def both(t: Precise, d: Precise) -> list[float]:
            here, ahead, behind = (below * (1 - 1j * x) ** (1 - power) for x in (d, d + t, d - t))
            xi = t * at * ((1 - 1j * d) ** -power).real - (ahead - behind).imag / 2
            return [float((2 * here - ahead - behind).real), float(xi)]

        return np.array([[both(mp.mpf(t), mp.mpf(d)) for d in DISTANCES] for t in TIMES]).transpose(2, 0, 1)


def _by_quadrature(
    s: float, temperature: float, shape: str, dimension: int, t: float, d: float
) -> list[float]:
    cutoff, top = _CUTOFFS[shape]

    def integral(factor: Callable[[Precise], Precise]) -> float:
        def integrand(w: Precise) -> Precise:
            return w ** (s - 2) * cutoff(w) * factor(w) * _WAVES[dimension](w * d)

        # w = u^4 removes the singularity at zero, for s in quarters.
        head = mp.quad(lambda u: 4 * u**3 * integrand(u**4), [0, 0.3, 1], method="gauss-legendre")
        return float(head + mp.quad(integrand, mp.linspace(1, top, 9), method="gauss-legendre"))

    with mp.workdps(18):
        thermal = (lambda w: mp.coth(w / (2 * temperature))) if temperature else (lambda w: 1)
        return [
            integral(lambda w: 4 * thermal(w) * mp.sin(w * t / 2) ** 2),
            integral(lambda w: w * t - mp.sin(w * t)),
        ]


def _by_hurwitz_zeta(s: float, temperature: float) -> Array:
    """The sum over thermal images is a Hurwitz zeta function."""
    power, heat = mp.mpf(s) + mp.mpf(10) ** -20, mp.mpf(temperature)

    def g(x: Precise) -> Precise:
        images = 2 * heat ** (power - 1) * mp.zeta(power - 1, 1 + heat * (1 - 1j * x))
        return mp.gamma(power - 1) * ((1 - 1j * x) ** (1 - power) + images).real

    return np.array(
        [float(2 * g(d) - g(d + t) - g(d - t)) for t, d in map(mp.matrix, zip(*_THERMAL_POINTS, strict=True))]
    )


_THERMAL_POINTS = np.array([1e-6, 0.4, 3.0, 2e3]), np.array([0.43, 300.0, 1.0, 0.0])


def _drude_by_residues(t: float, d: float) -> list[float]:
    """lam = 0.3, gamma = 1.5, T = 0.7: C(t) is a sum of exponentials at the poles of J and of coth."""
    lam, gamma, heat = 0.3, 1.5, 0.7
    rates = np.append(gamma, 2 * np.pi * heat * np.arange(1, 200_001))
    weights = np.append(
        lam * gamma / np.tan(gamma / (2 * heat)),
        4 * lam * gamma * heat * rates[1:] / (rates[1:] ** 2 - gamma**2),
    )
    fronts = np.exp(-rates * (d + t)) + np.exp(-rates * abs(d - t)) - 2 * np.exp(-rates * d)
    steady = 4 * lam * heat / gamma * max(t - d, 0)  # the whole sum of 2 weight / rate
    waves = np.expm1(-gamma * (d + t)) + np.sign(t - d) * np.expm1(-gamma * abs(t - d))
    return [
        steady + np.sum(weights / rates**2 * fronts),
        lam * (t * np.exp(-gamma * d) + waves / (2 * gamma)),
    ]


def _underdamped_xi(t: float) -> float:
    """lam = 0.8, gamma = 0.002, w0 = 2: Im C(t) is one damped sine, at any temperature."""
    frequency = np.sqrt(4 - 1e-6)
    pole = complex(-1e-3, frequency)
    return float(0.8**2 / (2 * frequency) * ((np.expm1(pole * t) - pole * t) / pole**2).imag)


def _one_over_f(t: float) -> float:
    def antiderivative(w: Precise) -> Precise:
        return t**2 * mp.ci(w * t) - t * mp.sin(w * t) / w - (1 - mp.cos(w * t)) / w**2

    return float((antiderivative(mp.mpf(1e7)) - antiderivative(mp.mpf(1e-4))) / mp.pi)


def _as_table(units: str, sided: str) -> MeasuredSpectrum:
    """S(w) = 1 / |w|, two-sided, restated in each convention."""
    w = np.geomspace(1e-4, 1e7, 9)
    unit = 2 * np.pi if units == "Hz" else 1
    return MeasuredSpectrum(w / unit, (2 if sided == "one" else 1) / (w * unit**2), units=units, sided=sided)


CHECKS = [
    Check(
        "ohmic-all-scales",
        "Ohmic kappa and xi keep ten digits for t from 1e-9 to 1e4, distances to 1e5, and s next to 0 and 1.",
        grid(s=[0, 1e-9, 0.5, 1 - 1e-9, 1, 1 + 1e-9, 2, 3, 7.3]),
        lambda s: kernel(OhmicBath(s=s), TIMES[:, None], DISTANCES),
        _closed_form,
        1e-10,
    ),
    Check(
        "ohmic-quadrature",
        "kappa and xi equal their defining integrals, for each cutoff, cold and warm, in 1, 2 and 3 dimensions.",
        [
            {"s": s, "temperature": temperature, "shape": shape, "dimension": dimension, "t": 1.3, "d": 0.8}
            for s, temperature, shape, dimension in [
                (3, 0, "exponential", 1),
                (0.25, 0.5, "exponential", 1),
                (1, 0.5, "exponential", 3),
                (3, 0, "gaussian", 1),
                (0.5, 2, "gaussian", 2),
                (1, 0, "hard", 1),
                (2, 0.3, "hard", 3),
            ]
        ],
        lambda s, temperature, shape, dimension, t, d: kernel(
            OhmicBath(1, s, 1, temperature, shape), t, d, dimension
        ),
        _by_quadrature,
        1e-11,
    ),
    Check(
        "ohmic-thermal",
        "Thermal Ohmic kappa equals its Hurwitz zeta form, from sub-Ohmic to supra-Ohmic and from very cold to hot.",
        grid(s=[0.05, 1, 3], temperature=[1e-5, 0.5, 200.0]),
        lambda s, temperature: kernel(OhmicBath(s=s, temperature=temperature), *_THERMAL_POINTS)[0],
        _by_hurwitz_zeta,
        1e-10,
    ),
    Check(
        "quadrature-long-range",
        "The quadrature for any J(w) matches the Ohmic closed form out to t = 1e4 and distance 1e5.",
        grid(s=[0.1, 3], temperature=[0, 0.3], t=[1e-6, 2.0, 1e4]),
        lambda s, temperature, t: kernel(
            SpectralDensity(lambda w: w**s * np.exp(-w), temperature), t, DISTANCES
        ),
        lambda s, temperature, t: kernel(OhmicBath(s=s, temperature=temperature), t, DISTANCES),
        measure="largest",
    ),
    Check(
        "drude-residues",
        "Drude-Lorentz kappa and xi equal the Matsubara sum, despite the slow tail of J.",
        grid(t=[0.5, 40.0], d=[0.0, 1.1]),
        lambda t, d: kernel(DrudeLorentzBath(0.3, 1.5, 0.7), t, d),
        _drude_by_residues,
        1e-10,  # the sum is cut after 2e5 terms, which leaves their inverse square
    ),
    Check(
        "underdamped-peak",
        "xi of a peak with quality factor 1,000 equals its closed form, through thousands of oscillations.",
        grid(t=[0.3, 10.0, 5e3]),
        lambda t: kernel(UnderdampedBath(0.8, 0.002, 2.0, 0.5), t, 0.0)[1],
        _underdamped_xi,
    ),
    Check(
        "one-over-f",
        "kappa of 1/f noise over eleven decades equals its form in cosine integrals.",
        grid(t=[1e-9, 1e-2, 1e5]),
        lambda t: kernel(OneOverF(1.0, 1e-4, 1e7), t, 0.0)[0],
        _one_over_f,
    ),
    Check(
        "measured-units",
        "A table gives the same kappa in Hz or rad/s, one-sided or two-sided.",
        grid(units=["Hz", "rad/s"], sided=["one", "two"]),
        lambda units, sided: _as_table(units, sided).line_kernel(np.array(0.01), np.zeros(()))[0],
        lambda units, sided: _one_over_f(0.01),
    ),
    Check(
        "ornstein-uhlenbeck-kernel",
        "Ornstein-Uhlenbeck kappa equals the double integral of its correlation function.",
        grid(t=[1e-7, 0.6, 9.0], d=[0.0, 0.2]),
        lambda t, d: kernel(OrnsteinUhlenbeck(1.5, 0.5), t, d)[0],
        lambda t, d: float(
            mp.quad(
                lambda u: 2.25 * (t - abs(u)) * mp.exp(-2 * abs(u + d)),
                sorted({-t, -min(d, t), 0, t}),
                method="gauss-legendre",
            )
        ),
    ),
]
