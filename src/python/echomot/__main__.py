"""`python -m echomot`, and the command `echomot` that pip installs: the program that a wheel carries."""

import os
import signal
import sys
from pathlib import Path


def main() -> None:
    program = Path(__file__).with_name("bin") / "echomot"
    if not program.is_file():
        sys.exit("Only a package that pip installed carries the program. Run echomot itself.")
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, which the program would inherit
    os.execv(program, ["echomot", *sys.argv[1:]])


if __name__ == "__main__":
    main()
