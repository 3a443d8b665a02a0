"""Checks of the library against outside witnesses, and of its parts against one another."""
