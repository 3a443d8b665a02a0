"""Tables of a measured spectrum: their units, and finding them in a file."""
