#!/usr/bin/python3
"""Meshes, in metres, of the NASA almond and the thin plate of the Austin RCS Benchmark Suite."""

import argparse
import sys
from pathlib import Path

import numpy as np
from scipy.spatial import Delaunay, cKDTree

sys.path.append(str(Path(__file__).resolve().parents[1]))

from support.off import write_off

Mesh = tuple[np.ndarray, np.ndarray]  # vertices, and triangles wound outward

INCH = 0.0254
ALMOND_LENGTH = 9.936 * INCH
TAIL, TIP = -0.416667 * ALMOND_LENGTH, 0.583333 * ALMOND_LENGTH
FLATNESS = 1 / 3  # height over width, in every cross-section
PLATE_SIZE = np.array([0.064, 10.5, 6]) * INCH
GRADING = 0.3  # how fast edges lengthen with the distance from a rim or a tip


def half_width(x: np.ndarray) -> np.ndarray:
    t = x / ALMOND_LENGTH
    tail = 0.193333 * np.sqrt(np.maximum(0, 1 - (t / 0.416667) ** 2))
    nose = 4.83345 * np.maximum(0, np.sqrt(1 - (t / 2.08335) ** 2) - 0.96)
    return ALMOND_LENGTH * np.where(t < 0, tail, nose)


def almond_point(x: np.ndarray, psi: np.ndarray) -> np.ndarray:
    width = half_width(x)
    return np.stack(np.broadcast_arrays(x, width * np.cos(psi), FLATNESS * width * np.sin(psi)), axis=-1)


def almond_stations(count: int) -> np.ndarray:
    """Values of x from tail to tip, closer at both ends."""
    return TAIL + (TIP - TAIL) * (1 - np.cos(np.linspace(0, np.pi, count))) / 2


def wanted_edge(points: np.ndarray, edge: float) -> np.ndarray:
    """The edge length on the almond: half of `edge` on the rim, and a quarter at the tip."""
    to_rim = cKDTree(almond_point(almond_stations(1000), np.zeros(1))).query(
        np.column_stack([points[:, 0], abs(points[:, 1:])]))[0]
    to_tip = np.linalg.norm(points - [TIP, 0, 0], axis=1)
    return np.minimum(edge, np.minimum(edge / 2 + GRADING * to_rim, edge / 4 + GRADING / 3 * to_tip))


def spread(position: np.ndarray, length: np.ndarray, size: np.ndarray) -> np.ndarray:
    """Positions along a curve, ends included, that lie about `size` apart in its arc length."""
    count = np.concatenate([[0], np.cumsum(np.diff(length) * 2 / (size[1:] + size[:-1]))])
    return np.interp(np.linspace(0, count[-1], int(np.ceil(count[-1])) + 1), count, position)


def rim_points(edge: float) -> np.ndarray:
    """The outline in z = 0. The tip's neighbour on the side y > 0 is the second point."""
    x = almond_stations(4000)[::-1]
    curve = almond_point(x, np.zeros(1))
    length = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(curve, axis=0), axis=1))])
    side = almond_point(spread(x, length, wanted_edge(curve, edge)), np.zeros(1))
    side[[0, -1], 1] = 0
    return np.vstack([side, side[1:-1] * [1, -1, 1]])


def relaxed_points(fixed: np.ndarray, edge: float) -> np.ndarray:
    """Adds points on the upper face, by Lloyd's iteration on a fine sampling of it."""
    fineness = int(12 * ALMOND_LENGTH / edge)
    grid = almond_point(almond_stations(2 * fineness)[:, None], np.linspace(0, np.pi, fineness // 2))
    area = np.linalg.norm(np.cross(grid[1:, 1:] - grid[:-1, :-1], grid[1:, :-1] - grid[:-1, 1:]), axis=2) / 2
    samples = ((grid[1:, 1:] + grid[:-1, :-1]) / 2).reshape(-1, 3)
    size = wanted_edge(samples, edge)
    share = np.cumsum(area.ravel() / (np.sqrt(3) / 2 * size**2) * (samples[:, 2] > 0.4 * size))
    points = np.vstack([fixed, samples[np.searchsorted(share, np.arange(0.5, share[-1]))]])
    weight = area.ravel() / size**4
    for _ in range(40):
        owner = cKDTree(points).query(samples)[1]
        sums = [np.bincount(owner, weight * column, len(points))[len(fixed):] for column in (*samples.T, 1)]
        x, y, z = np.array(sums[:3]) / sums[3]
        points[len(fixed):] = almond_point(x, np.arctan2(z / FLATNESS, y))
    return points


def flip_to_delaunay(points: np.ndarray, triangles: np.ndarray) -> None:
    """Flips edges until the two angles in space that face each edge sum to at most pi."""
    def angle(a: int, corner: int, b: int) -> float:
        u, v = points[a] - points[corner], points[b] - points[corner]
        return float(np.arccos(u @ v / np.sqrt((u @ u) * (v @ v))))

    touched = {-1}
    while touched:
        touched = set()
        across = {(corners[k - 2], corners[k - 1]): (index, corners[k])
                  for index, corners in enumerate(triangles.tolist()) for k in range(3)}
        for (a, b), (left, c) in across.items():
            right, d = across.get((b, a), (left, c))
            if left < right and not touched & {left, right} and (c, d) not in across:
                # An edge across the body from rim to rim would be shared with the lower face.
                chord, new_chord = not points[[a, b], 2].any(), not points[[c, d], 2].any()
                if not new_chord and (chord or angle(a, c, b) + angle(a, d, b) > np.pi + 1e-9):
                    triangles[left], triangles[right] = (a, d, c), (b, c, d)
                    touched |= {left, right}


def almond(edge: float) -> Mesh:
    """The upper face is meshed, and mirrored in z = 0."""
    rim = rim_points(edge)
    beside_tip = almond_point(rim[1:3, 0], np.array(np.pi / 2))
    points = relaxed_points(np.vstack([rim, beside_tip]), edge)
    triangles = Delaunay(points[:, :2]).simplices
    flip_to_delaunay(points, triangles)
    mirrored = np.where(triangles < len(rim), triangles, triangles + len(points) - len(rim))
    return np.vstack([points, points[len(rim):] * [1, 1, -1]]), np.vstack([triangles, mirrored[:, ::-1]])


def thin_plate(edge: float) -> Mesh:
    """A grid that narrows to a quarter of `edge` at the rim. The two faces mirror each other."""
    def lines(length: float) -> np.ndarray:
        at = np.linspace(-length / 2, length / 2, 2001)
        return spread(at, at, np.minimum(edge, edge / 8 + 3 * GRADING * (length / 2 - abs(at))))

    y, z = lines(PLATE_SIZE[1]), lines(PLATE_SIZE[2])
    vertices = np.stack(np.meshgrid(np.array([0.5, -0.5]) * PLATE_SIZE[0], y, z, indexing="ij"), axis=-1)
    index = np.arange(vertices.size // 3).reshape(vertices.shape[:3])

    def face(grid: np.ndarray) -> np.ndarray:
        a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
        even = (np.indices(a.shape).sum(axis=0) % 2 == 0)[..., None]
        return np.where(even, np.dstack([a, b, c, a, c, d]), np.dstack([a, b, d, b, c, d])).reshape(-1, 3)

    faces = [index[0], index[1].T, index[:, 0].T, index[:, -1], index[:, :, 0], index[:, :, -1].T]
    return vertices.reshape(-1, 3), np.vstack([face(grid) for grid in faces])


BODIES = {"almond": almond, "thin_plate": thin_plate}


def write_body(path: Path, body: str, edge: float) -> None:
    write_off(path, *BODIES[body](edge), digits=7)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("body", choices=BODIES)
    parser.add_argument("--edge", type=float, required=True, help="edge length away from the rim, in metres")
    parser.add_argument("--output", type=Path, required=True, help="an OFF file")
    options = parser.parse_args()
    if not 0.001 <= options.edge <= 0.02:
        parser.error("--edge must be between 0.001 and 0.02 metres")
    write_body(options.output, options.body, options.edge)


if __name__ == "__main__":
    main()
