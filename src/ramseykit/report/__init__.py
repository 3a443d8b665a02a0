"""Showing results: terminal tables, JSON, HTML, Markdown and plots."""
