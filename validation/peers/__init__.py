"""Other packages on our problems. Each `with_*` module runs in that package's own environment."""
