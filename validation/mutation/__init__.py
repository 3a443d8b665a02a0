"""The parts of `make mutants`: drawing mutants, finding the tests that reach them, and running those."""
