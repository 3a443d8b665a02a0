"""Comparing a candidate with a reference: errors, orders, ranges, baselines and sweeps."""
