"""``python -m lowrank_gui.cli``."""

import sys

from lowrank_gui.cli import main

if __name__ == "__main__":
    sys.exit(main())
