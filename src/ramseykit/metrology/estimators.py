"""The estimators. Each turns sample means into the angle of the mean (X, Y), and knows its own spread."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ramseykit.metrology.fringe import AXES, Signal
from ramseykit.support.arrays import EPSILON, Array
from ramseykit.support.inputs import one_of


class Estimator(ABC):
    """A rule that turns measured means into a phase."""

    knows_noise: bool  # whether it is calibrated on the noisy signal, or only on the initial state
    undefined_when: str

    @abstractmethod
    def axes(self, signal: Signal) -> tuple[str, ...]:
        """The observables that it measures, each for an equal share of the time."""

    @abstractmethod
    def phase(self, means: dict[str, Array], model: Signal, prior: float | None) -> Array:
        """gain * b * t on the branch nearest to `prior`, and NaN where the rule gives none."""

    @abstractmethod
    def slopes(self, means: dict[str, Array], model: Signal) -> dict[str, Array]:
        """The size of the phase's derivative with respect to each mean."""

    @abstractmethod
    def variance(self, signal: Signal, model: Signal, angle: Array | None) -> Array:
        """The phase variance from one shot of each observable, with the mean at `angle` or at its best."""


@dataclass(frozen=True)
class Inversion(Estimator):
    """The method of moments: arccos <O> or arcsin <Jy>, after dividing by the assumed length."""

    knows_noise: bool
    undefined_when = "the sample mean exceeds the largest possible mean, so the estimate is imaginary"

    def axes(self, signal: Signal) -> tuple[str, ...]:
        return (signal.axis,)

    @np.errstate(divide="ignore", invalid="ignore")
    def phase(self, means: dict[str, Array], model: Signal, prior: float | None) -> Array:
        ratio = means[model.axis] / model.length
        ratio = np.where(np.abs(ratio) <= 1 + 4 * EPSILON, np.clip(ratio, -1, 1), np.nan)
        angle = np.arccos(ratio) if model.axis == "x" else np.arcsin(ratio)
        mirrored = -angle if model.axis == "x" else np.pi - angle
        if prior is None:
            # The principal branch, or its mirror image if that is the one that holds b = 0.
            reverse = model.axis == "y" and np.cos(model.direction) < 0
            return _nearest((mirrored if reverse else angle) - model.direction, 0.0, 2 * np.pi)
        first, second = (_nearest(x - model.direction, prior, 2 * np.pi) for x in (angle, mirrored))
        return np.where(np.abs(second - prior) < np.abs(first - prior), second, first)

    @np.errstate(divide="ignore")
    def slopes(self, means: dict[str, Array], model: Signal) -> dict[str, Array]:
        return {model.axis: 1 / np.sqrt(np.maximum(model.length**2 - means[model.axis] ** 2, 0))}

    def variance(self, signal: Signal, model: Signal, angle: Array | None) -> Array:
        if angle is None:
            gain = np.where(signal.along > 0, signal.covariance**2 / signal.along, 0)
            return np.asarray((signal.across - self.knows_noise * gain) / model.length**2)
        mean, slope = signal.components(angle)
        if signal.axis == "x" and not self.knows_noise:
            return np.ones(np.broadcast(mean, signal.length).shape)  # Var O = 1 - <O>^2 cancels the slope
        tilt = np.where(signal.along > 0, mean / slope, 0)
        spread = np.where(
            np.isinf(tilt), np.inf, signal.across + tilt * (2 * signal.covariance + tilt * signal.along)
        )
        ignored = 0 if self.knows_noise else (model.length**2 - signal.length**2) * tilt**2
        return np.asarray(spread / (model.length**2 + ignored))


@dataclass(frozen=True)
class Ratio(Estimator):
    """arctan(<Y> / <X>), which repeats after pi, or atan2(<Y>, <X>), which repeats after 2 pi."""

    period: float
    knows_noise = False
    undefined_when = "both sample means are zero, so the ratio is 0/0"

    def axes(self, signal: Signal) -> tuple[str, ...]:
        return AXES

    @np.errstate(divide="ignore", invalid="ignore")
    def phase(self, means: dict[str, Array], model: Signal, prior: float | None) -> Array:
        x, y = means["x"], means["y"]
        angle = (
            np.arctan(y / x)
            if self.period == np.pi
            else np.where((x == 0) & (y == 0), np.nan, np.arctan2(y, x))
        )
        return _nearest(angle - model.direction, prior or 0.0, self.period)

    def slopes(self, means: dict[str, Array], model: Signal) -> dict[str, Array]:
        square = means["x"] ** 2 + means["y"] ** 2
        return {"x": np.abs(means["y"]) / square, "y": np.abs(means["x"]) / square}

    def variance(self, signal: Signal, model: Signal, angle: Array | None) -> Array:
        swing, skew = (signal.along - signal.across) / 4, signal.covariance / 2
        if angle is None:
            amplitude = np.hypot(swing, skew)
            excess = np.where(swing > 0, -(skew**2) / (swing + amplitude), swing - amplitude)
        else:
            excess = 2 * swing * np.sin(2 * angle) ** 2 + skew * np.sin(4 * angle)
        return np.asarray((signal.across + excess) / signal.length**2)


ESTIMATORS: dict[str, Estimator] = {
    "standard": Inversion(knows_noise=True),
    "naive": Inversion(knows_noise=False),
    "ratio": Ratio(np.pi),
    "ratio-atan2": Ratio(2 * np.pi),
}


def named_estimator(name: str) -> Estimator:
    """The estimator of that name."""
    return ESTIMATORS[one_of("estimator", name, ESTIMATORS)]


def require_signal(model: Signal) -> None:
    """Raise if there is no mean spin whose angle could be estimated."""
    if model.length < 16 * EPSILON:
        raise ValueError(
            "state must have a mean spin in the x-y plane at this time, or be GHZ; it has no signal"
        )


def _nearest(phase: Array, prior: float, period: float) -> Array:
    return np.asarray(phase - period * np.round((phase - prior) / period))
