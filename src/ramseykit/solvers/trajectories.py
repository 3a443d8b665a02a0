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
