"""The catalogue of claims, and the paper's figures. Internal: use it through the `ramseykit` command."""
