"""Plumbing that knows no physics: argument checks, size limits, files, progress."""
