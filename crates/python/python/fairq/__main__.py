"""The `fairq` command."""

import signal
import sys

from ._native import command_line


def main() -> int:
    """Run the command that `sys.argv` gives, and return its exit code."""
    # The command handles Ctrl-C itself.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return command_line(sys.argv)


if __name__ == "__main__":
    sys.exit(main())
