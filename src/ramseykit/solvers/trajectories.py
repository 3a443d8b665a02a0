"""Classical noise as an average over sampled histories."""

import numpy as np

from ramseykit.support.arrays import Array


def ornstein_uhlenbeck_phases(
    sigma: float, correlation_time: float, t: float, shape: tuple[int, ...], seed: int, steps: int = 50
) -> Array:
    """The time integrals of independent stationary histories, by the trapezoid rule on exact samples."""
    generator, step = np.random.default_rng(seed), t / steps
    kept = np.exp(-step / correlation_time)
    noise, phases = generator.normal(0, sigma, shape), np.zeros(shape)
    for _ in range(steps):
        later = kept * noise + generator.normal(0, sigma * np.sqrt(1 - kept**2), shape)
        phases += step * (noise + later) / 2
        noise = later
    return phases


def ornstein_uhlenbeck_run(
    sigma: float,
    correlation_time: float,
    durations: Array,
    runs: int,
    generator: np.random.Generator,
) -> Array:
    """The time integrals of stationary histories over consecutive stretches, with shape (stretches, runs).

    The end of a stretch and its integral are jointly Gaussian given its start, so the sampling has no time step.
    """
    noise, phases = generator.normal(0, sigma, runs), []
    for length in durations / correlation_time:
        lost = -np.expm1(-length)
        later = (1 - lost) * noise + generator.normal(0, sigma * np.sqrt(lost * (2 - lost)), runs)
        share = np.tanh(length / 2)
        bridge = generator.normal(0, sigma * np.sqrt(2 * (length - 2 * share)), runs)
        phases.append(correlation_time * (share * (noise + later) + bridge))
        noise = later
    return np.array(phases)
