import pickle
import warnings

import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose
from qutip.solver import heom
from scipy.integrate import quad

import ramseykit as rk
from ramseykit.sweeps.first_format import first_fingerprint

Environment, Exponential = qutip.BosonicEnvironment, qutip.ExponentialBosonicEnvironment
WARM = rk.OhmicBath(0.7, 3, 1.3, temperature=0.5)
DRUDE = {"lam": 0.3, "gamma": 2.0, "T": 1.5, "Nk": 2}
EXPANSION = qutip.DrudeLorentzEnvironment(1.5, 0.3, 2.0).approximate("matsubara", Nk=2)

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def both(bath, t=0.7, d=0.3, **options):
    found = rk.Sensor(rk.CSS(2), bath, rk.Lattice(d), **options).coefficients(t)
    return np.array([found.kappa, found.xi])


def table_of_j(w, bath=WARM):
    return Environment.from_spectral_density(np.pi * bath.spectral_density(w), w, T=bath.temperature)


def mode(frequency, coupling):
    """C(t) = g^2 exp(-iWt), from its real and imaginary parts."""
    poles, half = [1j * frequency, -1j * frequency], coupling**2 / 2
    return Exponential([half, half], poles, [-1j * half, 1j * half], poles)


@pytest.mark.parametrize(("t", "d"), [(0.7, 0.3), (0.3, 0.7), (1e-3, 2.0), (40.0, 1.0)])
def test_undamped_exponents_are_a_mode(t, d):
    assert_allclose(both(mode(3, 0.8), t, d), both(rk.DiscreteModes(3, 0.8), t, d), rtol=1e-9)


@pytest.mark.parametrize(("t", "d"), [(0.7, 0.3), (1e-7, 2.0), (3000.0, 1.0), (1.0, 900.0)])
def test_one_real_exponent_is_ornstein_uhlenbeck_noise(t, d):
    wanted = both(rk.OrnsteinUhlenbeck(1.2, 0.4), t, d)
    assert_allclose(both(Exponential([1.44], [2.5], [], []), t, d), wanted, rtol=1e-12)


def test_a_zero_exponent_is_static_noise():
    assert_allclose(both(Exponential([2.0], [0], [], []))[0], 2 * 0.7**2, rtol=1e-14)


def test_no_exponents_are_no_noise():
    assert not both(Exponential([], [], [], [])).any()


@pytest.mark.parametrize("exponent", np.random.default_rng(5).uniform(-9, 9, 3))
def test_the_unit_of_time_changes_nothing(exponent):
    def in_unit(u):
        w, s = np.linspace(0, 40, 201), np.linspace(0, 12, 241)
        baths = [
            Exponential([u**2], [(1 + 2j) * u], [-0.2 * u**2], [u], combine=False),
            Environment.from_spectral_density(u * w**3 * np.exp(-w), u * w, T=0.5 * u),
            Environment.from_correlation_function(u**2 / (1 + 1j * s) ** 4, s / u),
        ]
        return [both(bath, 0.7 / u, 0.3 / u) for bath in baths]

    assert_allclose(in_unit(10**exponent), in_unit(1.0), rtol=1e-8)


def test_a_growing_exponent_is_refused_once_it_has_grown():
    fit = Exponential([1.0, 1e-6], [1.0, -1.0], [], [])
    assert_allclose(both(fit), both(rk.OrnsteinUhlenbeck(1, 1)), rtol=1e-5)
    with pytest.raises(ValueError, match="negative real part"):
        both(fit, t=12)


@pytest.mark.parametrize(
    ("bath", "factor"),
    [
        (heom.DrudeLorentzBath(qutip.sigmaz(), **DRUDE), 4),
        (heom.DrudeLorentzBath(-0.25 * qutip.sigmaz(), **DRUDE), 0.25),
        ((EXPANSION, 1.5 * qutip.sigmaz()), 9),
    ],
)
def test_a_heom_bath_couples_through_its_operator(bath, factor):
    assert_allclose(both(bath), factor * both(EXPANSION), rtol=1e-12)


@pytest.mark.parametrize(
    "jz", [qutip.jmat(1, "z"), ((qutip.sigmaz() & qutip.qeye(2)) + (qutip.qeye(2) & qutip.sigmaz())) / 2]
)
def test_a_collective_operator_fixes_the_qubits_and_the_geometry(jz):
    bath = heom.DrudeLorentzBath(3 * jz, **DRUDE)
    found = rk.Sensor(rk.CSS(2), bath, rk.Collective()).coefficients(0.7)
    assert found.kappa[0, 1] == pytest.approx(9 * both(EXPANSION)[0, 0, 0], rel=1e-12)
    for state, geometry in [(rk.CSS(3), rk.Collective()), (rk.CSS(2), rk.Independent())]:
        with pytest.raises(ValueError, match="Jz of 2 qubits"):
            rk.Sensor(state, bath, geometry)


@pytest.mark.parametrize(
    ("operator", "message"),
    [
        (qutip.sigmax(), "multiple of"),
        (qutip.sigmaz() + qutip.sigmay(), "multiple of"),
        (qutip.sigmaz() & qutip.qeye(2), "multiple of"),
        (qutip.jmat(1, "z") ** 2, "multiple of"),
        (qutip.num(2), "traceless"),
    ],
)
def test_other_coupling_operators_are_refused_at_once(operator, message):
    with pytest.raises(ValueError, match=message):
        rk.Sensor(rk.CSS(2), heom.DrudeLorentzBath(operator, **DRUDE), rk.Collective())


def test_a_projector_may_couple_to_classical_noise():
    assert_allclose(
        both(heom.BosonicBath(qutip.num(2), [1.44], [2.5], [], [])), both(rk.OrnsteinUhlenbeck(1.2, 0.4))
    )


@pytest.mark.parametrize("temperature", [0, 0.5])
def test_a_fit_that_dips_a_little_is_taken(temperature):
    exact = qutip.OhmicEnvironment(temperature, np.pi, 1, 3)
    with warnings.catch_warnings(action="ignore"):
        fit, _ = exact.approximate("espira-I", tlist=np.linspace(0, 20, 200), Nr=6)
    w = np.geomspace(1e-3, 1e3, 2000)
    assert (fit.power_spectrum(w) + fit.power_spectrum(-w)).min() < 0
    assert_allclose(both(fit), both(exact), rtol=2e-3)


def dipping(depth):
    """S(0) = 2 (1/2 - depth), so past a depth of 1/2 the slowest frequencies are negative."""
    return Exponential([1.0, -depth / 10], [2.0, 0.1], [], [])


@pytest.mark.parametrize("route", ["exponents", "function"])
def test_a_dip_is_judged_by_its_effect_on_kappa(route):
    bath = dipping(0.6)
    bath = bath if route == "exponents" else Environment.from_correlation_function(bath.correlation_function)
    both(bath, t=0.3)
    with pytest.warns(UserWarning, match="negative in places"):
        both(bath, t=8)
    with pytest.raises(rk.ConvergenceError, match=r"negative near w=0\.0"):
        both(bath, t=60)


@pytest.mark.parametrize(
    "function",
    [
        lambda t: -np.exp(-3 * t) + 0j,
        lambda t: np.exp(-t * t) * (1 - 8 * t * t),
        lambda t: np.exp(-t) * (1 + 9j),
        lambda t: np.exp(-t) * (1 + 9 * t),
    ],
)
def test_a_correlation_function_with_a_negative_spectrum_is_refused(function):
    with pytest.raises(ValueError, match="negative"), warnings.catch_warnings(action="ignore"):
        both(Environment.from_correlation_function(function), t=1.5)


@pytest.mark.parametrize(
    ("function", "bath"),
    [
        (lambda t: 0.64 * np.exp(-3j * t), rk.DiscreteModes(3, 0.8)),
        (lambda t: 1.44 * np.exp(-2.5 * t), rk.OrnsteinUhlenbeck(1.2, 0.4)),
        (lambda t: 6 / (1 + 1j * t) ** 4, rk.OhmicBath()),
        (lambda t: np.where(t < 5, 6 / (1 + 1j * t) ** 4, np.nan), rk.OhmicBath()),
        (lambda t: 2 + 0 * t, Exponential([2.0], [0], [], [])),
    ],
)
def test_valid_correlation_functions_raise_no_alarm(function, bath):
    t = np.array([1e-3, 0.7, 4.0])
    assert_allclose(both(Environment.from_correlation_function(function), t), both(bath, t), rtol=1e-7)


def test_a_table_of_the_correlation_function_must_reach_the_delays_that_are_needed():
    def table(start, end):
        s = np.linspace(start, end, 400)
        return Environment.from_correlation_function(np.exp(-s * s), s)

    exact = Environment.from_correlation_function(lambda s: np.exp(-s * s))
    assert_allclose(both(table(0, 1.01)), both(exact), rtol=1e-8)
    assert_allclose(both(table(-6, 6), t=50), both(exact, t=50), rtol=1e-6)
    for short in (table(0, 0.5), table(-9, 0.5)):
        with pytest.raises(ValueError, match=r"ends at 0\.5, where it has not died out"):
            both(short)
    with pytest.raises(ValueError, match="must start at t=0"):
        both(table(1, 6))


@pytest.mark.parametrize(
    "w", [np.linspace(0, 40, 801), np.linspace(1e-3, 40, 800), np.linspace(-40, 40, 1601)]
)
@pytest.mark.parametrize("s", [1, 3])
def test_a_table_of_j_at_a_temperature(w, s):
    bath = rk.OhmicBath(0.7, s, 1.3, temperature=0.5)
    assert_allclose(both(table_of_j(w, bath)), both(bath), rtol=1e-4)


def test_an_even_table_that_only_leaves_out_zero_is_bridged():
    bath = rk.OhmicBath(0.7, 1, 1.3, temperature=2.0)
    assert_allclose(both(table_of_j(np.linspace(0, 40, 2001)[1:], bath)), both(bath), rtol=3e-4)


def test_a_table_is_zero_outside_its_band_and_says_when_that_matters():
    w = np.linspace(4, 6, 50)
    with pytest.warns(UserWarning, match="stops at its") as caught:
        found = both(Environment.from_spectral_density(np.pi * w, w, T=0))[0, 0, 0]
    assert found == pytest.approx(quad(lambda w: 2 * (1 - np.cos(0.7 * w)) / w, 4, 6)[0], rel=1e-12)
    assert ["high end, w=6" in str(each.message) for each in caught] == [True, False]


def test_a_coarse_table_says_so():
    with pytest.warns(UserWarning, match="coarse"):
        both(table_of_j(np.linspace(0, 30, 301), rk.OhmicBath(s=0.3, temperature=1)))
    s = np.linspace(0, 20, 41)
    with pytest.warns(UserWarning, match="coarse"):
        both(Environment.from_correlation_function(np.exp(-s * s), s))


@pytest.mark.parametrize("temperature", [0, 0.5])
@pytest.mark.parametrize("start", [0, -2, -40])
def test_detailed_balance_completes_a_table_of_the_power_spectrum(temperature, start):
    w, exact = np.arange(start, 40, 0.02), qutip.OhmicEnvironment(temperature, 2.0, 1.3, 3)
    assert_allclose(
        both(Environment.from_power_spectrum(exact.power_spectrum(w), w, T=temperature)),
        both(exact),
        rtol=1e-5,
    )


def test_a_symmetric_table_is_classical_noise():
    w = np.linspace(-12, 12, 1201)
    table = rk.from_qutip(Environment.from_power_spectrum(2 * np.sqrt(np.pi) * np.exp(-w * w), w))
    wanted = both(Environment.from_correlation_function(lambda s: np.exp(-s * s / 4)))
    assert_allclose(both(table), wanted, rtol=1e-7, atol=1e-14)
    assert table.is_classical
    assert 0.2 < table.time_scales[0] < 5


W = np.linspace(0, 30, 301)
COARSE = np.geomspace(1e-3, 1e3, 7)


@pytest.mark.parametrize(
    ("environment", "message"),
    [
        (Environment.from_power_spectrum(np.exp(-W), W), "no negative frequencies"),
        (
            Environment.from_power_spectrum(lambda w: (w + 0.2 * abs(w)) * np.exp(-abs(w)) * w * w),
            "negative near w=-",
        ),
        ((WARM.to_qutip(), qutip.sigmaz()), "only an exponential one"),
        (Environment.from_spectral_density(np.exp(-W), W, T=1), "must be 0 at w=0"),
        (Environment.from_spectral_density(W * np.exp(-W), W), "temperature"),
        (Environment.from_spectral_density(np.sin(3 * W) * np.exp(-W), W, T=0), "negative"),
        (Environment.from_power_spectrum(1 / COARSE, COARSE, T=0), "spline .* negative"),
        (
            type(
                "Future",
                (Environment,),
                dict.fromkeys(Environment.__abstractmethods__) | {"__module__": "qutip.new"},
            )(),
            "unknown kind",
        ),
    ],
)
def test_environments_that_leave_the_answer_open(environment, message):
    with pytest.raises(ValueError, match=message):
        both(environment)


def test_a_class_name_decides_nothing():
    class Mine_fromCF(qutip.OhmicEnvironment):
        def correlation_function(self, t, **options):
            raise NotImplementedError

    assert_allclose(both(Mine_fromCF(0.5, 0.7 * np.pi, 1.3, 3)), both(WARM), rtol=1e-9)


@pytest.mark.parametrize(
    ("environment", "classical"),
    [
        (Exponential([0.5, 0.5], [1 + 3j, 1 - 3j], [], []), True),
        (Exponential([1.0], [1 + 3j], [], []), False),
        (EXPANSION, False),
        (Environment.from_correlation_function(lambda t: np.exp(-t)), True),
        (Environment.from_correlation_function(lambda t: np.exp(-t - 1j * t)), False),
        (Environment.from_power_spectrum(lambda w: 1 / (1 + w**4)), True),
        (table_of_j(W), False),
    ],
)
def test_each_environment_says_whether_it_is_classical(environment, classical):
    assert rk.from_qutip(environment).is_classical == classical
    assert both(environment)[1].any() != classical


@pytest.mark.parametrize("pulses", [rk.Pulses.udd(2), [rk.Pulses.hahn(), rk.Pulses([0.2, 0.7])]])
def test_every_route_works_under_pulses(pulses):
    cold = rk.OhmicBath()
    for environment, bath in [
        (mode(3, 0.8), rk.DiscreteModes(3, 0.8)),
        (Environment.from_correlation_function(lambda t: 6 / (1 + 1j * t) ** 4), cold),
        (Environment.from_power_spectrum(cold.to_qutip().power_spectrum), cold),
        (table_of_j(np.linspace(0, 50, 2501)), WARM),
    ]:
        assert_allclose(both(environment, pulses=pulses), both(bath, pulses=pulses), rtol=1e-6)


def drude_shaped(w):
    return 0.2 / np.pi * w / (1 + w * w)


EXPORTED = [
    rk.OhmicBath(0.7, 1, 1.3, shape="hard"),
    rk.OhmicBath(0.7, 0.5, 1.3, 0.4, shape="gaussian"),
    rk.UnderdampedBath(0.8, 0.02, 2.0, 0.5),
    rk.SpectralDensity(drude_shaped, 0.5),
]


@pytest.mark.parametrize("bath", EXPORTED, ids=["hard", "gaussian", "underdamped", "drude-shaped"])
def test_the_exported_correlation_function_is_the_integral(bath):
    def transform(weight, wave):
        def near(u):  # w = u^2 removes the singularity at zero
            return 2 * u * weight(u * u) * getattr(np, wave)(0.7 * u * u)

        below = quad(near, 0, 3, points=np.sqrt([1.3, 2.0]), limit=200, epsabs=1e-12)[0]
        return below + quad(weight, 9, np.inf, weight=wave, wvar=0.7, epsabs=1e-11)[0]

    def decay(w):
        return bath.spectral_density(w) / (np.tanh(w / 2 / bath.temperature) if bath.temperature else 1)

    wanted = transform(decay, "cos") - 1j * transform(bath.spectral_density, "sin")
    assert_allclose(bath.to_qutip().correlation_function([0.7, -0.7]), [wanted, np.conj(wanted)], rtol=1e-7)
    assert bath.to_qutip().power_spectrum(0.9) == pytest.approx(
        np.pi * (decay(0.9) + bath.spectral_density(0.9))
    )


def test_a_divergent_correlation_function_asks_for_a_cutoff():
    with pytest.raises(ValueError, match=r"t=0.*cutoff"):
        EXPORTED[-1].to_qutip().correlation_function([0, 1])
    assert EXPORTED[0].to_qutip().correlation_function(0) == pytest.approx(0.7 * 1.3**2 / 2, rel=1e-12)


@pytest.mark.parametrize(
    "bath", [*EXPORTED, WARM, rk.DrudeLorentzBath(0.2, 1.5, 0.5)], ids=lambda bath: type(bath).__name__
)
def test_every_exported_environment_pickles_and_comes_back(bath):
    copy = pickle.loads(pickle.dumps(bath.to_qutip()))
    assert copy.correlation_function(0.7) == bath.to_qutip().correlation_function(0.7)
    assert_allclose(both(copy), both(bath), rtol=1e-13)


def test_qutip_can_fit_and_expand_what_is_exported():
    with warnings.catch_warnings(action="ignore"):
        fit, _ = EXPORTED[1].to_qutip().approximate("prony", tlist=np.linspace(0, 5, 100), Nr=6)
        assert_allclose(both(fit), both(EXPORTED[1]), rtol=1e-2)
    assert_allclose(
        both(EXPORTED[2].to_qutip().approximate("matsubara", Nk=30)), both(EXPORTED[2]), rtol=1e-4
    )


def test_checkpoints_of_the_first_release_still_recognise_these_baths():
    digests = {
        "21591b5369720450": rk.from_qutip(Exponential([1.5], [2.0], [], [])),
        "ea6fa0bf9f807ea7": rk.MeasuredSpectrum([1, 3.3], [2, 0.7], units="rad/s", sided="two"),
    }
    assert [first_fingerprint(bath)[0] for bath in digests.values()] == list(digests)
