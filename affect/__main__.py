"""``python -m affect``, for where the ``affect`` command is not on the path."""

import sys

from affect.cli import main

if __name__ == "__main__":
    sys.exit(main())
