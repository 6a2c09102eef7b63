"""Writing meshes for the program to read."""

from pathlib import Path

import numpy as np


def write_off(path: Path, vertices: np.ndarray, triangles: np.ndarray, digits: int = 15) -> None:
    with path.open("w") as file:
        print(f"OFF\n{len(vertices)} {len(triangles)} 0", file=file)
        np.savetxt(file, vertices.round(digits) + 0.0, f"%.{digits}g")
        np.savetxt(file, triangles, "3 %d %d %d")
