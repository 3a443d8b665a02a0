"""Ramsey frequency estimation with N qubits under dephasing correlated in space and time."""

import lazy_loader

# The public names are listed in __init__.pyi and load on first use, which keeps start-up quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

__version__ = "0.2.0"
