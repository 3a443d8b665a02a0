"""The estimators, and the variance of each from one shot of every observable that it measures.

X and Y are the two observables of a readout: Jx and Jy in Eqs. 18-19, and O and O' in Eqs. 11 and 14.
"""

import math
from dataclasses import dataclass

import numpy as np

from ramseykit.model.fringes import Response, Responses, Sinusoid
from ramseykit.model.readouts import AXES, Readout
from ramseykit.support.arrays import Array
from ramseykit.support.inputs import one_of


@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def standard_variance(y: Response) -> Array:
    """The method of moments, Eq. 19: Var Y / (d<Y>/db)^2."""
    return np.where(y.slope == 0, np.inf, y.variance / y.slope / y.slope)


def ratio_variance(x: Response, y: Response) -> Array:
    """The ratio estimator, Eq. 18: (<X>^2 Var Y + <Y>^2 Var X) / [g^2 (<X>^2 + <Y>^2)^2].

    The estimator measures the angle arctan(<Y> / <X>). Its derivative g in b is the gain, which is t in the paper.
    """
    return standard_variance(angle_response(x, y))


@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def angle_response(x: Response, y: Response) -> Response:
    """The angle of (<X>, <Y>) as one observable, by error propagation from separate shots of X and Y.

    With <X> = F cos(phi) and <Y> = F sin(phi), the variance (<X>^2 Var Y + <Y>^2 Var X) / F^4 is written as
    (cos^2 phi Var Y + sin^2 phi Var X) / F^2, so that a faint signal does not underflow.
    """
    length = np.hypot(x.mean, y.mean)
    cos, sin = x.mean / length, y.mean / length
    slope = np.where(length > 0, (cos * y.slope - sin * x.slope) / length, 0)
    return Response(
        np.arctan2(y.mean, x.mean), slope, (cos**2 * y.variance + sin**2 * x.variance) / length / length
    )


@np.errstate(invalid="ignore")
def naive_variance(found: Sinusoid, assumed: Sinusoid, y: Response) -> Array:
    """Eq. 19 with the slope of the noiseless fringe `assumed`, at the phase where that has the observed mean.

    That slope is g sqrt(F0^2 - <Y>^2), and F0^2 - <Y>^2 = (F0^2 - F^2) + (d<Y>/dphi)^2 has no cancellation.
    """
    lost = found.along - assumed.along if found.two_valued else assumed.length**2 - found.length**2
    return standard_variance(y._replace(slope=np.sqrt(np.maximum(found.gain**2 * lost + y.slope**2, 0))))


@np.errstate(divide="ignore", invalid="ignore")
def best_standard_angle(fringe: Sinusoid) -> Array:
    """The direction phi of the mean at which Eq. 19 for Y is least.

    Var Y / cos^2 phi = across + 2 covariance tan(phi) + along tan^2(phi), a parabola in tan(phi).
    """
    return np.where(fringe.along > 0, -np.arctan(fringe.covariance / fringe.along), 0)


def best_ratio_angle(fringe: Sinusoid) -> Array:
    """The direction phi of the mean at which Eq. 18 is least.

    cos^2 phi Var Y + sin^2 phi Var X = across + (along - across) (1 - cos 4phi) / 4 + covariance sin(4phi) / 2.
    """
    return np.asarray(np.arctan2(-2 * fringe.covariance, fringe.along - fringe.across) / 4)


@dataclass(frozen=True)
class Estimator:
    """A rule that turns measured means into b.

    Attributes:
        name: As a user gives it.
        knows_noise: Whether it is calibrated on the true fringe, and not on that of the ideal experiment.
        period: For a ratio estimator, the angle after which it repeats. None for one that inverts a single mean.
    """

    name: str
    knows_noise: bool = False
    period: float | None = None

    @property
    def undefined_when(self) -> str:
        """The experiments on which it gives no b."""
        if self.period:
            return "both sample means are zero, so the ratio is 0/0, or the fringe never reaches their angle"
        return "the sample mean exceeds the largest possible mean, so the estimate is imaginary"

    def axes(self, readout: Readout) -> tuple[str, ...]:
        """The observables that it measures, each for an equal share of the time."""
        if self.period and readout.axes != AXES:
            raise ValueError(
                f"estimator {self.name!r} needs two observables, and {readout!r} has only one; "
                "pass estimator='standard'"
            )
        return AXES if self.period else (readout.main_axis,)

    def statistic(self, responses: Responses) -> Response:
        """The one number that it inverts: the angle of two means, or a single mean."""
        return (
            angle_response(responses["x"], responses["y"]) if self.period else next(iter(responses.values()))
        )


ESTIMATORS = {
    estimator.name: estimator
    for estimator in [
        Estimator("standard", knows_noise=True),
        Estimator("naive"),
        Estimator("ratio", period=math.pi),
        Estimator("ratio-atan2", period=2 * math.pi),
    ]
}


def named_estimator(name: str) -> Estimator:
    """The estimator of that name."""
    return ESTIMATORS[one_of("estimator", name, ESTIMATORS)]
