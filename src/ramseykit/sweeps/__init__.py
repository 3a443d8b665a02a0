"""Grids of work: workers and checkpoints."""
