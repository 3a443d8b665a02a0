"""Initial states."""

from ramseykit.model.states.given import as_state
from ramseykit.model.states.named import CSS, GHZ
from ramseykit.model.states.state import Correlators, State
from ramseykit.model.states.twisted import OAT

__all__ = ["CSS", "GHZ", "OAT", "Correlators", "State", "as_state"]
