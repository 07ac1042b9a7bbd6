"""The entry point of `multdiff` and `python -m multdiff_sym`."""

import gc
import signal
import sys


def run() -> None:
    """Load the command and run it. Ctrl-C ends it quietly even while the libraries are still loading."""
    gc.disable()  # what the libraries build as they load lives for ever, and sifting it takes a fifth of the start-up
    try:
        from .cli import main
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    gc.freeze()
    gc.enable()
    main()


if __name__ == "__main__":
    run()
