"""Measure the speed targets of docs/reference/performance.md, each as a ratio within one run."""

import speed.one_thread  # noqa: F401

# isort: split
from speed import growth, releases, solvers
from speed.tables import main

GROUPS = {
    "curves": releases.curves,
    "spectra": releases.spectra,
    "flicker": releases.flicker,
    "optimize": releases.optima,
    "cumulant": releases.cumulant,
    "optimize-spectrum": releases.spectrum_optima,
    "qubits": growth.qubits,
    "times": growth.times,
    "rows": growth.rows,
    "shots": growth.shots,
    "pulses": growth.pulses,
    "mesolve": solvers.mesolve,
    "dense": solvers.dense,
    "engines": solvers.engines,
    "compilation": releases.compilation,
}

if __name__ == "__main__":
    main(GROUPS, __doc__)
