"""Each readout's exact response to b: its fringe, and the probabilities of its outcomes."""
