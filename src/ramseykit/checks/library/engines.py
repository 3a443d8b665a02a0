"""Each engine for exact moments against the next more general one."""

import math

from ramseykit import exact, solvers
from ramseykit.checks.check import SOLVER, Case, Check, grid
from ramseykit.checks.examples import BATH, collective, from_matrix, on_lattice, random_state, scattered
from ramseykit.exact.selection import ENGINES
from ramseykit.model.baths import DiscreteModes, OhmicBath, OrnsteinUhlenbeck, WhiteNoise
from ramseykit.model.geometry import Collective, Grid, Independent, Lattice, Positions
from ramseykit.model.sensor import Sensor
from ramseykit.model.signal import Signal
from ramseykit.model.states import CSS, GHZ, OAT

TOPIC = "Exact engines"

_ONE_WAY = DiscreteModes([1.3, 2.1], [0.8, 0.6], temperature=0.4, one_way=True)
_ONE_MODE = DiscreteModes([1.7], [0.45], one_way=True)
_BOTH = BATH.on(Collective()) + WhiteNoise(0.3).on(Independent())


def _against(
    engine: str, general: str, claim: str, cases: list[Case], rtol: float = 1e-10, full: bool = False
) -> Check:
    """Var Jy at b = 0 is the small remainder, so it is compared by itself, beside the rotated moments."""

    def by(name: str, sensor: Sensor, t: float, rtol: float | None = None) -> list[float]:
        found = exact.moments(sensor, t, engine=name, rtol=rtol)
        return [found.var_y, *found.rotated(0.4).as_array()]

    return Check(
        f"{engine}-vs-{general}{'-large' * full}",
        claim,
        cases,
        lambda sensor, t: by(engine, sensor, t, rtol if rtol > 1e-10 else None),
        lambda sensor, t: by(general, sensor, t),
        rtol,
        drift=max(rtol, 1e-9),
        full=full,
        speedup=True,
    )


def _cases(*pairs: tuple[Sensor, float]) -> list[Case]:
    return [{"sensor": sensor, "t": t} for sensor, t in pairs]


def _off_axis(engine: str) -> Sensor:
    """A state with <Jy> != 0 and a covariance, under a one-way mode wherever the engine takes one."""
    state = random_state(3) if engine == "qubit" else random_state(4, basis="dicke")
    if engine in ("uniform", "dicke"):
        return Sensor(state, _ONE_MODE, Collective())
    if engine in ("lattice", "chain"):
        return Sensor(state, DiscreteModes([1.7], [0.45]), Lattice(0.6))
    # Unevenly spaced, or transposing xi would only mirror the chain, which a symmetric state does not notice.
    return Sensor(state, _ONE_MODE, Positions([0, 0.5, 1.4, 1.7][: 3 if engine == "qubit" else 4]))


def _cut_error(sensor: Sensor, t: float, rtol: float) -> list[float]:
    rough, whole = (exact.moments(sensor, t, engine="lattice", rtol=each) for each in (rtol, 1e-11))
    return [abs(rough.var_x - whole.var_x), abs(rough.var_y - whole.var_y)]


def _cut_bound(sensor: Sensor, t: float, rtol: float) -> list[float]:
    found = exact.moments(sensor, t, engine="lattice", rtol=rtol)
    error = found.error or found
    return [error.var_x, error.var_y]


CHECKS = [
    Check(
        "engines-vs-oscillators",
        "Every engine gives the moments that QuTiP finds with an explicit mode, for a state off the axes. "
        "The mode travels one way, so that xi is not symmetric, for each engine that allows it.",
        grid(engine=ENGINES),
        lambda engine: exact.moments(_off_axis(engine), 0.9, 0.8, engine=engine),
        lambda engine: solvers.measured_moments(solvers.with_oscillators(_off_axis(engine), 0.9, 0.8, 14)),
        SOLVER,
        measure="largest",
    ),
    Check(
        "qubit-vs-matrix",
        "Moments from the amplitudes equal qutip.expect on the density matrix, for any state and noise.",
        grid(
            sensor=[
                scattered(random_state(7), 7),
                Sensor(random_state(5, rank=3), _ONE_WAY, Lattice(0.7)),
                on_lattice(GHZ(2)),
            ]
        ),
        lambda sensor: exact.moments(sensor, 0.6, 1.5, engine="qubit"),
        lambda sensor: from_matrix(sensor, 0.6, 1.5),
        measure="largest",
    ),
    Check(
        "dicke-vs-matrix",
        "Moments in Dicke space equal qutip.expect on the Dicke matrix.",
        grid(sensor=[collective(OAT(200)), collective(random_state(30, 3, "dicke"))]),
        lambda sensor: exact.moments(sensor, 0.1, 1.5, engine="dicke"),
        lambda sensor: solvers.measured_moments(exact.dicke_matrix(sensor, 0.1, 1.5)),
        measure="largest",
    ),
    _against(
        "symmetric",
        "qubit",
        "Elementary symmetric polynomials give the moments of the 2^N amplitudes, for phases of any size.",
        _cases(
            (scattered(OAT(12), 12), 0.3),
            (Sensor(OAT(11, 0.4, 0.8), _ONE_WAY, Lattice(0.7)), 2.5),
            (on_lattice(random_state(6, 2, "dicke")), 0.7),
        ),
    ),
    _against(
        "symmetric", "qubit", "The same at 20 qubits.", _cases((scattered(OAT(20), 20), 0.3)), full=True
    ),
    _against(
        "dicke",
        "symmetric",
        "The Dicke engine gives the moments of the general symmetric engine.",
        _cases((collective(OAT(50)), 0.2), (Sensor(OAT(30), _BOTH), 0.15)),
    ),
    _against(
        "uniform",
        "dicke",
        "The series for collective and independent noise gives the moments of the Dicke amplitudes.",
        _cases((collective(OAT(2000)), 0.01), (Sensor(OAT(300), _BOTH), 0.03), (collective(CSS(500)), 0.1)),
    ),
    _against(
        "uniform",
        "dicke",
        "The same at a million qubits.",
        _cases((collective(OAT(10**6)), 1e-3)),
        1e-8,
        True,
    ),
    _against(
        "series",
        "symmetric",
        "The phase series gives the moments of the symmetric engine, in any geometry.",
        _cases(
            (scattered(OAT(60), 60), 0.15),
            (Sensor(OAT(40), _ONE_WAY, Lattice(0.7)), 0.05),
            (scattered(CSS(50), 50), 0.4),
        ),
    ),
    _against(
        "series", "symmetric", "The same at 200 qubits.", _cases((scattered(OAT(200), 200), 0.12)), full=True
    ),
    _against(
        "lattice",
        "series",
        "The lattice sums give the moments of the full series, slow tails at s <= 1 included.",
        _cases(
            (on_lattice(OAT(300), 0.4), 0.1),
            (on_lattice(OAT(120), 0.8, s=0.5), 0.2),
            (on_lattice(CSS(150), 0.5, s=1), 0.5),
            (Sensor(OAT(100), OhmicBath(temperature=1), Lattice(0.4, dimension=3)), 0.1),
        ),
    ),
    _against(
        "lattice",
        "series",
        "The same at 2,000 qubits, with the sums cut for a tolerance of 1e-6.",
        _cases((on_lattice(OAT(2000), 0.35), 0.07), (on_lattice(OAT(2000), 0.7, s=1), 0.1)),
        1e-6,
        True,
    ),
    _against(
        "direct",
        "symmetric",
        "Multiplying out at Chebyshev points gives the moments of the symmetric engine, past small phases.",
        _cases((scattered(OAT(50), 50), 0.6), (Sensor(OAT(30, 0.2, 0.9), _ONE_WAY, Lattice(0.7)), 0.3)),
    ),
    _against(
        "chain",
        "symmetric",
        "Horner's rule along a lattice gives the moments of the symmetric engine, at any time.",
        _cases((on_lattice(OAT(41), 0.4), 30.0), (on_lattice(random_state(24, 2, "dicke"), 0.3, s=0.5), 2.0)),
    ),
    _against(
        "lattice",
        "chain",
        "The lattice sums give the moments of the chain engine, which cuts nothing, long after the best time.",
        _cases((on_lattice(OAT(150), 0.4), 1.0), (on_lattice(OAT(101), 0.7, s=1), 2.0)),
    ),
    _against(
        "lattice",
        "chain",
        "The same at 700 qubits.",
        _cases((on_lattice(OAT(700), 0.4), 1.6), (on_lattice(OAT(700), 0.5, s=0.5), 1.0)),
        full=True,
    ),
    Check(
        "grid-vs-qubit",
        "Sums by lag on a grid give the moments of the 2^N amplitudes, with uneven gains and relaxation.",
        grid(
            sensor=[
                Sensor(
                    OAT(12, 0.3, 0.9),
                    OrnsteinUhlenbeck(1.3, 0.4),
                    Grid(shape, 0.3),
                    signal=Signal([0.2 * k - 0.5 for k in range(12)]),
                    t1=2.5,
                )
                for shape in [(3, 4), (2, 3, 2)]
            ],
            b=[0.0, 1.1],
        ),
        lambda sensor, b: exact.moments(sensor, 0.6, b, engine="lattice"),
        lambda sensor, b: exact.moments(sensor, 0.6, b, engine="qubit"),
        measure="largest",
    ),
    Check(
        "lattice-error-bound",
        "The error that the lattice engine states covers what its cut really neglects.",
        [
            {"sensor": sensor, "t": t, "rtol": rtol}
            for sensor, t in [
                (on_lattice(OAT(400), 0.4), 0.1),
                (on_lattice(OAT(400, 0.02, 0.7), 0.6, s=1), 0.3),
                (on_lattice(CSS(400), 0.4), 1.0),
                (Sensor(OAT(300), BATH, Lattice(0.4), t1=0.5), 0.2),
            ]
            for rtol in (1e-2, 1e-5)
        ],
        _cut_error,
        _cut_bound,
        measure="below",
        drift=math.inf,  # the width of the cut, and so the error, moves in steps
    ),
]
