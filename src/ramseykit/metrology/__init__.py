"""Estimators, shot statistics, Fisher information and optimisation."""
