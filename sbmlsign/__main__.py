"""``python -m sbmlsign``."""

import sys

from sbmlsign.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
