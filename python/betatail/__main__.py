"""`python -m betatail`."""

import sys

from betatail._cli import main

if __name__ == "__main__":
    sys.exit(main())
