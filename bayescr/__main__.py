"""`python -m bayescr`."""

import sys

from bayescr.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
