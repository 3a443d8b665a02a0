"""Solve the same problems here and in other packages, and compare the results and the times."""

import speed.one_thread  # noqa: F401

# isort: split
from peers import problems
from speed.tables import main

GROUPS = {
    "filter_functions": problems.filter_functions,
    "oqupy": problems.oqupy,
    "piqs": problems.piqs,
    "qmetro": problems.qmetro,
}

if __name__ == "__main__":
    main(GROUPS, __doc__)
