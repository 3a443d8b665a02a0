"""Options and settings shared by tests/ and validation/."""

import matplotlib
from hypothesis import settings

pytest_plugins = ["pytester"]

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=40)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--full", action="store_true", help="also run the slow checks of the catalogue")
    parser.addoption("--require-browser", action="store_true", help="fail, not skip, if there is no Chromium")
