"""`python -m ramseykit`."""

import sys

from ramseykit.cli import main

if __name__ == "__main__":
    sys.exit(main())
