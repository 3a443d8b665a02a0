"""Every argument's range ends where its documentation says, and its default is the documented one."""

import dataclasses
import importlib
import inspect
import pkgutil
import re
from functools import partial

import numpy as np
import pytest

import ramseykit as rk
from ramseykit import analytic
from ramseykit.model.baths.lagged import shot_covariances

BATH = rk.OhmicBath(0.7, 2.5, 1.3)
SENSOR, GHZ = (rk.Sensor(state, BATH, rk.Collective()) for state in (rk.CSS(3), rk.GHZ(3)))
MOMENTS, QUARTIC = rk.Moments(3.0, -4.0, 0.7, 1.9, 0.4), analytic.Quartic(1, 2, 3, 4)
SHOTS = {"x": [1, 1, -1], "y": [1, -1, 1]}


def any_size(value):
    return value, "any"


def positive(value):
    return value, "positive"


def not_negative(value):
    return value, "not negative"


def at_least(least):
    return least + 3, least


T, BUDGET, N = not_negative(0.3), positive(2.0), at_least(1)
SPECTRUM = {"n": N, "s": not_negative(2.0), "alpha": positive(0.7), "total_time": BUDGET}
SPATIAL = {"n": N, "x": positive(0.4), "alpha": not_negative(0.7)}
FRINGE = {"n": N, "t": T, "gamma": any_size(0.2), "phase": any_size(0.4), "total_time": BUDGET}
PHASED = {"n": N, "t": T, "kappa": not_negative(0.2), "xi": any_size(0.4), "total_time": BUDGET}
WARM, LAM, GAMMA = not_negative(0.5), not_negative(0.3), positive(1.5)
BAND = {"low": positive(0.01), "high": (9.0, None), "exponent": any_size(1.2)}
CALLS = [
    (rk.GHZ, {"n": N}),
    (rk.CSS, {"n": N}),
    (rk.OAT, {"n": N, "theta": any_size(0.3), "beta": any_size(0.3)}),
    (rk.OhmicBath, {"alpha": LAM, "s": not_negative(2.0), "cutoff": GAMMA}),
    (rk.OhmicBath, {"temperature": WARM}),
    (rk.DrudeLorentzBath, {"lam": LAM, "gamma": GAMMA, "temperature": WARM}),
    (rk.UnderdampedBath, {"lam": LAM, "gamma": GAMMA, "w0": GAMMA, "temperature": WARM}),
    (partial(rk.SpectralDensity, np.exp), {"temperature": WARM, "breakpoints": GAMMA}),
    (rk.DiscreteModes, {"frequencies": GAMMA, "couplings": any_size(0.3), "temperature": WARM}),
    (rk.WhiteNoise, {"rate": LAM}),
    (rk.WhiteNoise.from_t2, {"t2": GAMMA}),
    (rk.WhiteNoise.from_t2_star, {"t2_star": GAMMA}),
    (rk.QuasiStaticNoise, {"sigma": LAM}),
    (rk.QuasiStaticNoise.from_t2_star, {"t2_star": GAMMA}),
    (rk.OrnsteinUhlenbeck, {"sigma": LAM, "correlation_time": GAMMA}),
    (rk.OrnsteinUhlenbeck.from_t2_star, {"t2_star": GAMMA, "correlation_time": GAMMA}),
    (rk.OneOverF, {"amplitude": LAM, **BAND}),
    (
        partial(rk.MeasuredSpectrum, [1, 2], [1, 1], units="Hz", sided="one", density="1/Hz"),
        {"carrier": GAMMA},
    ),
    (rk.Lattice, {"spacing": LAM, "speed": GAMMA}),
    (lambda ends: rk.Lattice(1.0, ends=[ends]), {"ends": LAM}),
    (partial(rk.Grid, (2, 3)), {"spacing": LAM, "speed": GAMMA}),
    (partial(rk.Positions, [0, 1]), {"speed": GAMMA}),
    (rk.Pulses.cpmg, {"n": at_least(0)}),
    (rk.Pulses.udd, {"n": at_least(0)}),
    (rk.Pulses.hahn().filter_function, {"frequency": any_size(2.0), "t": T}),
    (rk.Signal, {"frequency": LAM, "phase": any_size(0.3)}),
    (rk.SpinReadout, {"error": LAM}),
    (rk.Untwist, {"theta": any_size(0.3), "beta": any_size(0.3), "error": LAM}),
    (partial(rk.Sensor, rk.CSS(2), BATH, rk.Collective()), {"t1": GAMMA}),
    (SENSOR.coefficients, {"t": T}),
    (SENSOR.gains, {"t": T}),
    (
        partial(shot_covariances, rk.WhiteNoise(1), rk.Collective(), 2, None, starts=[2.0]),
        {"t": positive(0.3)},
    ),
    (partial(rk.exact.moments, SENSOR), {"t": T, "b": any_size(0.3), "rtol": positive(1e-6)}),
    (partial(rk.exact.density_matrix, SENSOR), {"t": T, "b": any_size(0.3)}),
    (partial(rk.exact.dicke_matrix, SENSOR), {"t": T, "b": any_size(0.3)}),
    (partial(rk.exact.piqs_matrix, SENSOR), {"t": T, "b": any_size(0.3), "dropped": not_negative(1e-9)}),
    (partial(rk.exact.exponents, SENSOR), {"t": T}),
    (partial(rk.uncertainty, SENSOR), {"t": T, "b": any_size(0.3), "total_time": BUDGET, "dead_time": T}),
    (partial(rk.quantum_fisher, SENSOR), {"t": T}),
    (partial(rk.classical_fisher, SENSOR), {"t": T, "b": any_size(0.3)}),
    (partial(rk.fisher_bound, SENSOR), {"t": T}),
    (partial(rk.squeezing, SENSOR), {"t": T}),
    (partial(rk.bayes_error, SENSOR), {"t": T, "prior_std": GAMMA, "prior_mean": any_size(0.3)}),
    (partial(rk.outcome_distribution, SENSOR), {"t": T, "b": any_size(0.3)}),
    (partial(rk.sample_outcomes, SENSOR), {"t": T, "b": any_size(0.3), "shots": N}),
    (
        partial(rk.shot_statistics, GHZ),
        {"t": positive(0.1), "b": any_size(0.3), "shots": N, "trials": at_least(2)},
    ),
    (partial(rk.estimate, GHZ, **SHOTS), {"t": positive(0.1), "prior": any_size(0.3)}),
    (partial(rk.posterior, GHZ, **SHOTS), {"t": positive(0.1), "prior_std": GAMMA, "level": positive(0.5)}),
    (analytic.ghz_optimum, {"n": N, "spatial": GAMMA, "total_time": BUDGET}),
    (analytic.ghz_lattice_asymptote, {"n": at_least(2), "alpha": GAMMA, "total_time": BUDGET}),
    (analytic.css_collective_optimum, SPECTRUM),
    (analytic.oat_lattice_asymptote, SPECTRUM),
    (analytic.oat_leading_quartic, {"n": N, "s": not_negative(2.0), "alpha": LAM}),
    (analytic.oat_quartic, SPATIAL),
    (QUARTIC.uncertainty, {"t": T, "total_time": BUDGET}),
    (analytic.decay_profile, {"x": any_size(0.3), "s": LAM}),
    (analytic.phase_profile, {"x": any_size(0.3), "s": LAM}),
    (analytic.spatial_function, SPATIAL | {"x": LAM, "s": LAM}),
    (analytic.spatial_function_polygamma, SPATIAL),
    (analytic.spatial_function_large_n, SPATIAL),
    (analytic.ghz_standard_variance, FRINGE),
    (analytic.ghz_ratio_variance, FRINGE),
    (analytic.css_standard_variance, PHASED),
    (analytic.css_ratio_variance, PHASED),
    (partial(analytic.ratio_variance, MOMENTS), {"t": T, "total_time": BUDGET}),
]
# For each kind of range: a value just inside it, and one just outside.
ENDS = {"any": (-0.7, np.nan), "positive": (1e-3, 0.0), "not negative": (0.0, -1e-3)}


def name_of(call):
    return getattr(call, "func", call).__qualname__


@pytest.mark.parametrize(("call", "arguments"), CALLS, ids=[name_of(call) for call, _ in CALLS])
def test_each_range_ends_where_it_should(call, arguments):
    usual = {name: value for name, (value, _) in arguments.items()}
    for name, (_, kind) in arguments.items():
        if kind is not None:
            inside, outside = ENDS.get(kind) or (kind, kind - 1)
            call(**usual | {name: inside})
            with pytest.raises(ValueError, match=f"{name} must .*got {re.escape(str(outside))}"):
                call(**usual | {name: outside})


# The paper's parameters, no signal, and nothing that the first release did not have.
DEFAULTS = {
    "alpha": 1,
    "s": 3,
    "cutoff": 1,
    "total_time": 1,
    "exponent": 1,
    "speed": 1,
    "dimension": 1,
    "t": 1,
}
DEFAULTS |= dict.fromkeys(
    ["b", "temperature", "error", "frequency", "phase", "dead_time", "prior_mean", "seed"], 0
)
DEFAULTS |= {"one_way": False, "consecutive": False, "level": 0.95, "trials": 20_000, "dropped": 1e-16}
PACKAGES = tuple(f"ramseykit.{name}" for name in ("model", "exact", "analytic", "metrology"))


def public_callables():
    for holder in (rk, rk.exact, analytic):
        for each in (getattr(holder, name) for name in holder.__all__):
            members = inspect.getmembers(each, callable) if inspect.isclass(each) else []
            for name, member in [("", each), *members]:
                if not name.startswith("_") and (getattr(member, "__module__", "") or "").startswith(
                    PACKAGES
                ):
                    yield member


def test_an_argument_has_the_same_default_everywhere():
    for each in public_callables():
        for name, parameter in inspect.signature(each).parameters.items():
            if isinstance(parameter.default, int | float):
                assert parameter.default == DEFAULTS[name], (each, name)


def test_every_value_is_frozen_and_none_compares_arrays_by_accident():
    for package in map(importlib.import_module, PACKAGES):
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            for value in vars(importlib.import_module(found.name)).values():
                if (
                    dataclasses.is_dataclass(value)
                    and inspect.isclass(value)
                    and value.__module__ == found.name
                ):
                    assert value.__dataclass_params__.frozen, value
    with_arrays = [
        lambda: SENSOR.coefficients([0.1, 0.2]),
        lambda: rk.exact.moments(SENSOR, [0.1, 0.2]),
        lambda: rk.CorrelatedWhiteNoise(np.eye(2)),
        lambda: rk.GivenCoefficients(np.eye(2)),
        lambda: rk.MeasuredSpectrum([1, 2], [1, 1], units="Hz", sided="one"),
        lambda: rk.Sensor(rk.CSS(2).to_qobj(), BATH, rk.Collective()),
        lambda: rk.posterior(GHZ, 0.1, prior_std=1.0, **SHOTS),
    ]
    for make in with_arrays:
        assert len({make(), make()}) == 2


@pytest.mark.parametrize(
    "make",
    [
        lambda x: rk.Signal([x, 1.0], 2.0, 0.3),
        lambda x: rk.Signal(None, abs(x), 0.3),
        lambda x: rk.Signal(None, 2.0, x),
        lambda x: rk.Positions([x, 1.0]),
        lambda x: rk.Positions([0, 1.0], speed=1 + x),
        lambda x: rk.Correlated([[1, x], [x, 1]]),
        lambda x: rk.Grid((2, 2), 1 + x),
        lambda x: rk.Lattice(1.0, ends=[1 + x]),
        lambda x: rk.Pulses([0.2 + x]),
        lambda x: BATH.on(rk.Collective()) + rk.WhiteNoise(1 + x),
    ],
)
def test_values_are_equal_when_their_numbers_are(make):
    assert make(0.0) == make(-0.0)
    assert hash(make(0.0)) == hash(make(-0.0))
    assert make(0.0) != make(0.5) != make(0.0) != "text"
