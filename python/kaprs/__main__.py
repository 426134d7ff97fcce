"""`python -m kaprs` is the `kaprs` command."""

import sys

from kaprs._cli import main

if __name__ == "__main__":
    sys.exit(main())
