"""The entry point of `multdiff` and `python -m multdiff_sym`."""

import gc
import signal
import sys


def run() -> None:
    """Import the command and run it. Ctrl-C ends it quietly even during the import."""
    # The objects that the libraries create on import are never freed. Searching them for garbage
    # would take a fifth of the start-up time, so they are kept from the collector.
    gc.disable()
    try:
        from .cli import main
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    gc.freeze()
    gc.enable()
    main()


if __name__ == "__main__":
    run()
