"""Each engine for exact moments against the next more general one."""

from ramseykit import exact, solvers
from ramseykit.checks.check import Case, Check, grid
from ramseykit.checks.examples import BATH, collective, from_matrix, on_lattice, random_state, scattered
from ramseykit.model.baths import DiscreteModes, OhmicBath, WhiteNoise
from ramseykit.model.geometry import Collective, Independent, Lattice
from ramseykit.model.sensor import Sensor
from ramseykit.model.states import CSS, GHZ, OAT

TOPIC = "Exact engines"

_ONE_WAY = DiscreteModes([1.3, 2.1], [0.8, 0.6], temperature=0.4, one_way=True)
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
    )


def _cases(*pairs: tuple[Sensor, float]) -> list[Case]:
    return [{"sensor": sensor, "t": t} for sensor, t in pairs]


CHECKS = [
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
]
