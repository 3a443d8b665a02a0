"""Import this before NumPy, so that CPU time is that of one thread here and in every child process."""

import os

for _library in ("OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON"):
    os.environ[f"{_library}_NUM_THREADS"] = "1"
