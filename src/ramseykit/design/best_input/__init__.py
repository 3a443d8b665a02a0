"""The input state with the most Fisher information."""

from ramseykit.design.best_input.result import BestState, best_state

__all__ = ["BestState", "best_state"]
