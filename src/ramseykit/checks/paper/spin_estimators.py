"""Eqs. 16-20 and A21: the variances of the two estimators for coherent and squeezed states."""

import math

import numpy as np

from ramseykit import analytic, exact, solvers
from ramseykit.checks.check import Check, Limit, Printed, grid
from ramseykit.checks.examples import collective, from_matrix, least, on_lattice, scattered
from ramseykit.checks.paper.ghz_estimators import time_and_uncertainty
from ramseykit.metrology import estimate, outcome_distribution, uncertainty
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import CSS, OAT

_T = 0.3
_OAT, _CSS = on_lattice(OAT(6, 0.5, 0.9)), collective(CSS(6))


def _fka() -> tuple[float, float, float]:
    """The paper's F, K and A, from the moments at b = 0."""
    m = exact.moments(_OAT, _T)
    xx = m.var_x + m.jx**2
    return m.jx, (xx + m.var_y) / 2, (xx - m.var_y) / 2


def _second_moments(phase: float) -> list[float]:
    m = from_matrix(_OAT, _T, phase / _T)
    return [m.var_x + m.jx**2, m.var_y + m.jy**2]


def _ratio_by_propagation(sensor: Sensor, phase: float) -> float:
    """Error propagation through arctan, differentiated by a complex step, on QuTiP's moments."""
    m, step = from_matrix(sensor, _T, phase / _T), 1e-30
    slopes = (
        np.arctan((m.jy + 1j * step * np.array([0, 1])) / (m.jx + 1j * step * np.array([1, 0]))).imag / step
    )
    return float(slopes**2 @ [m.var_x, m.var_y] / _T)


def _standard_by_propagation(sensor: Sensor, phase: float) -> float:
    """The slope of a sinusoid is its value a quarter turn later."""
    slope = from_matrix(sensor, _T, (phase + math.pi / 2) / _T).jy
    return float(from_matrix(sensor, _T, phase / _T).var_y / (2 * _T * slope**2))


def _ratio_in_fka(phase: float) -> float:
    f, k, a = _fka()
    return (2 * k - a * (1 + math.cos(4 * phase)) - (f * math.sin(2 * phase)) ** 2) / (2 * _T * f**2)


def _standard_in_fka(phase: float, sign: int) -> float:
    f, k, a = _fka()
    return (k + sign * a * math.cos(2 * phase) - (f * math.sin(phase)) ** 2) / (
        2 * _T * (f * math.cos(phase)) ** 2
    )


def _css_inputs() -> tuple[int, float, float, float]:
    kappa, _, xi = _CSS.coefficients(_T).uniform_values()
    return _CSS.n, _T, kappa, xi


def _printed_css_ratio() -> float:
    n, t, kappa, xi = _css_inputs()
    return (math.exp(kappa) * (n + 1) / (2 * n * math.cos(xi) ** (2 * n - 2)) - 1) / (2 * t)


def _css_mean(phase: float, factor: float) -> float:
    found = scattered(CSS(6), 6).coefficients(_T)
    q = np.cos(found.xi - np.diag(found.xi.diagonal())).prod(axis=1).sum()
    return float(math.exp(-found.kappa[0, 0] / 2) * factor * q * math.sin(phase))


def _finite_shot_ratio_variance(shots: int) -> float:
    """The exact variance of arctan(Jy / Jx) for four qubits, from the convolved outcome distributions."""
    sums = []
    for axis in "xy":
        single = outcome_distribution(on_lattice(OAT(4, 0.5, 0.9)), _T, 1.5, axis).probabilities
        chances = np.fft.irfft(np.fft.rfft(single, 4 * shots + 2) ** shots)[: 4 * shots + 1]
        sums.append(((2 * shots - np.arange(4 * shots + 1))[chances > 1e-14], chances[chances > 1e-14]))
    (x, x_chances), (y, y_chances) = sums
    estimates, weights = np.arctan(y / x[:, None]) / _T, np.outer(x_chances, y_chances)
    return float(np.average((estimates - np.average(estimates, weights=weights)) ** 2, weights=weights))


def _counts(sensor: Sensor, b: float, axis: str) -> dict[float, int]:
    outcomes, chances = outcome_distribution(sensor, _T, b, axis)
    return dict(zip(outcomes, np.rint(1e15 * chances), strict=True))


TOPIC = "The estimators"
CHECKS = [
    Check(
        "css-mean",
        "<Jy> of a CSS has the form of Eq. 16, with a factor 1/2 in Q.",
        grid(phase=[0.3]),
        lambda phase: _css_mean(phase, 0.5),
        lambda phase: from_matrix(scattered(CSS(6), 6), _T, phase / _T).jy,
        printed=Printed(
            lambda phase: _css_mean(phase, 1.0),
            r"Q=\sum_n\prod_{m\neq n}\cos\xi_{nm}",
            r"Q=\frac{1}{2}\sum_n\prod_{m\neq n}\cos\xi_{nm}",
        ),
        equations=("16",),
    ),
    Check(
        "rotation-sense",
        "The mean spin turns from x towards y, as Eqs. 16 and 17 assume.",
        grid(phase=[0.3]),
        lambda phase: _fka()[0] * math.sin(phase),
        lambda phase: (
            solvers.MasterEquation.from_sensor(_OAT, phase / _T)
            .solve(_T)
            .final_state.overlap(solvers.operators.total_spin([2] * 6, "y"))
            .real
        ),
        1e-9,
        printed=Printed(
            lambda phase: -_fka()[0] * math.sin(phase),
            r"\langle J_y\rangle=-F\sin\varphi+G\cos\varphi",
            r"\langle J_y\rangle=F\sin\varphi-G\cos\varphi",
        ),
        equations=("above 17",),
    ),
    Check(
        "spin-ratio-consistent",
        "With unlimited shots the ratio of <Jy> to <Jx> returns b, whatever the noise.",
        grid(sensor=[_OAT, _CSS], b=[1.5, -4.0]),
        lambda sensor, b: estimate(sensor.state, _T, x=_counts(sensor, b, "x"), y=_counts(sensor, b, "y")).b,
        lambda sensor, b: b,
        equations=("17",),
        as_printed=True,
    ),
    Check(
        "spin-ratio-variance",
        "The general ratio variance equals error propagation on QuTiP's moments.",
        grid(phase=[0.3, 1.2]),
        lambda phase: [
            analytic.ratio_variance(exact.moments(_OAT, _T, phase / _T), _T, 2),
            uncertainty(_OAT, _T, phase / _T, total_time=2) ** 2,
        ],
        lambda phase: [_ratio_by_propagation(_OAT, phase)] * 2,
        equations=("18",),
        as_printed=True,
    ),
    Check(
        "spin-ratio-shots",
        "The exact finite-shot variance of a spin state approaches Eq. 18 like 1 / shots.",
        grid(shots=[100, 400, 1600]),
        lambda shots: analytic.ratio_variance(
            exact.moments(on_lattice(OAT(4, 0.5, 0.9)), _T, 1.5), _T, 2 * shots * _T
        ),
        _finite_shot_ratio_variance,
        order=Limit(-1, "shots"),
        equations=("18",),
    ),
    Check(
        "second-moments",
        "<Jx^2> and <Jy^2> are K +- A cos 2 phi, with B = 0.",
        grid(phase=[0.3, 1.2]),
        lambda phase: [_fka()[1] + sign * _fka()[2] * math.cos(2 * phase) for sign in (1, -1)],
        _second_moments,
        equations=("above 19",),
        as_printed=True,
    ),
    Check(
        "ratio-in-f-k-a",
        "The ratio variance in F, K and A holds, with the mismatched brackets read as A(t) [1 + cos 4 phi].",
        grid(phase=[0.3, 1.2]),
        _ratio_in_fka,
        lambda phase: _ratio_by_propagation(_OAT, phase),
        equations=("above 19",),
    ),
    Check(
        "spin-standard-variance",
        "The first line of Eq. 19 equals error propagation on QuTiP's moments.",
        grid(phase=[0.3, 1.2]),
        lambda phase: [
            analytic.standard_variance(exact.moments(_OAT, _T, phase / _T), _T, 2),
            uncertainty(_OAT, _T, phase / _T, "standard", 2) ** 2,
        ],
        lambda phase: [_standard_by_propagation(_OAT, phase)] * 2,
        equations=("19",),
        as_printed=True,
    ),
    Check(
        "standard-in-f-k-a",
        "In the second line of Eq. 19, A enters with a minus sign.",
        grid(phase=[0.3]),
        lambda phase: _standard_in_fka(phase, -1),
        lambda phase: _standard_by_propagation(_OAT, phase),
        printed=Printed(
            lambda phase: _standard_in_fka(phase, 1),
            r"\frac{K+A\cos2\varphi-F^2\sin^2\varphi}{2T\tau F^2\cos^2\varphi}",
            r"\frac{K-A\cos2\varphi-F^2\sin^2\varphi}{2T\tau F^2\cos^2\varphi}",
        ),
        equations=("19",),
    ),
    Check(
        "css-ratio-variance",
        "The first line of Eq. 20 has N, not 2N, in its denominator.",
        [{}],
        lambda: analytic.css_ratio_variance(*_css_inputs(), 2),
        lambda: _ratio_by_propagation(_CSS, math.pi / 4),
        printed=Printed(
            _printed_css_ratio,
            r"\frac{1}{2T\tau}\left[\frac{e^{\kappa}(N+1)}{2N\cos^{2N-2}\xi}-1\right]",
            r"\frac{1}{2T\tau}\left[\frac{e^{\kappa}(N+1)}{N\cos^{2N-2}\xi}-1\right]",
        ),
        equations=("20",),
    ),
    Check(
        "css-standard-variance",
        "The second line of Eq. 20 equals error propagation on QuTiP's moments.",
        [{}],
        lambda: analytic.css_standard_variance(*_css_inputs(), 2),
        lambda: _standard_by_propagation(_CSS, 0.0),
        equations=("20",),
        as_printed=True,
    ),
    Check(
        "css-collective-optimum",
        "Both CSS estimators reach (kappa_0 / T)^(1/2) N^(-1/4), at t = 1 / (kappa_0 sqrt N).",
        grid(estimator=["standard", "ratio"], n=[30, 100, 1000]),
        lambda estimator, n: analytic.css_collective_optimum(n, total_time=2),
        lambda estimator, n: time_and_uncertainty(CSS, n, estimator),
        order=Limit(-1, "n"),
        equations=("below 20", "Fig. 3"),
        as_printed=True,
    ),
    Check(
        "oat-ratio-variance",
        "A squeezed state's ratio variance is least at phase 0, where it is twice that of the method of moments.",
        [{}],
        lambda: [analytic.oat_ratio_variance(exact.moments(on_lattice(OAT(6)), _T), _T, 2)] * 2,
        lambda: [
            least(lambda phase: _ratio_by_propagation(on_lattice(OAT(6)), phase), -0.6, 0.7)[1],
            2 * _standard_by_propagation(on_lattice(OAT(6)), 0.0),
        ],
        equations=("A21",),
        as_printed=True,
    ),
]
