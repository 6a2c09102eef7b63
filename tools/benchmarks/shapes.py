"""Small closed bodies that try the fast method in different ways. Each is about 1 long."""

from collections.abc import Callable
from itertools import combinations, product

import numpy as np

Triangles = np.ndarray  # [triangle, corner, 3]; the solver welds and orients them


def _subdivide(faces: Triangles, n: int) -> Triangles:
    parts = [((i, j), (i + 1, j), (i, j + 1)) for i in range(n) for j in range(n - i)]
    parts += [((i + 1, j), (i + 1, j + 1), (i, j + 1)) for i in range(n) for j in range(n - i - 1)]
    weights = np.array([[(i, j, n - i - j) for i, j in part] for part in parts]) / n
    return np.asarray(np.einsum("pck,fkx->fpcx", weights, faces)).reshape(-1, 3, 3)


def _unit_sphere(n: int) -> Triangles:
    golden = (1 + 5**0.5) / 2
    corners = [np.roll([0, a, b * golden], k) for a, b, k in product((-1, 1), (-1, 1), range(3))]
    faces = [face for face in combinations(corners, 3)
             if all(np.linalg.norm(a - b) < 2.1 for a, b in combinations(face, 2))]
    points = _subdivide(np.array(faces), n)
    return np.asarray(points / np.linalg.norm(points, axis=2, keepdims=True))


def sphere(n: int) -> Triangles:
    """20 n^2 triangles."""
    return _unit_sphere(n) / 2


def cube(n: int) -> Triangles:
    """12 n^2 triangles, whose faces and edges lie on those of the cells."""
    square = np.array([[[0, 0], [1, 0], [1, 1]], [[0, 0], [1, 1], [0, 1]]], float)
    faces = [np.insert(square, axis, side, axis=2) for axis, side in product(range(3), (0, 1))]
    return _subdivide(np.concatenate(faces), n)


def pair(n: int) -> Triangles:
    """A sphere beside a cube, with a gap between them in which waves linger."""
    return np.concatenate([0.45 * sphere(n), 0.4 * cube(round(1.3 * n)) + [0.375, -0.17, -0.23]])


def graded(n: int) -> Triangles:
    """A sphere whose triangles at one pole are 16 times smaller than at the other, by a conformal map."""
    points = _unit_sphere(n)
    pull = 0.6 * np.array([0.6, 0, 0.8])
    shifted = points + pull
    return np.asarray(((1 - pull @ pull) * shifted / (shifted**2).sum(axis=2, keepdims=True) + pull) / 2)


BODIES: dict[str, Callable[[int], Triangles]] = {
    "sphere": sphere, "cube": cube, "pair": pair, "graded": graded}
