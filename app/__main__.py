"""`python -m ontoprob`."""

import sys

from ontoprob.cli import main

if __name__ == "__main__":
    sys.exit(main())
