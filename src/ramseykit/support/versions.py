"""The versions that a stored result came from."""

import platform
from importlib.metadata import version


def library_versions() -> dict[str, str]:
    """ramseykit, Python and the numerical libraries."""
    libraries = {name: version(name) for name in ("ramseykit", "numpy", "scipy", "qutip", "mpmath")}
    return libraries | {"python": platform.python_version()}
