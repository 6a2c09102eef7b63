#!/usr/bin/python3
"""The command echomot-plot, from the source tree. Tables, and the current in time, need no build."""

import sys
from pathlib import Path

if __name__ == "__main__":
    project = Path(__file__).resolve().parents[1]
    sys.path[:0] = [str(project / "build/python"), str(project / "src/python")]
    from echomot.plots.command import main
    main()
