"""Extended precision that leaves the caller's mpmath settings alone."""

from typing import Any, TypeAlias

import mpmath

mp = mpmath.MPContext()
mp.dps = 60

# A real or complex number of that context.
Precise: TypeAlias = Any
