"""The `orbitmix` command."""

import signal
import sys

from . import _native


def main() -> int:
    # Python's own handler would never get its turn, so Ctrl-C must act as it does in the stand-alone command.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command_line(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
