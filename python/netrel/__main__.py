"""`python -m netrel` is the `netrel` command."""

import sys

from netrel._cli import main

if __name__ == "__main__":
    sys.exit(main())
