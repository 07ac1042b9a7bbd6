"""The entry point of `multdiff` and `python -m multdiff_sym`."""

import signal
import sys


def run() -> None:
    """Load the command and run it. Ctrl-C ends it quietly even while the libraries are still loading."""
    try:
        from .cli import main
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    main()


if __name__ == "__main__":
    run()
