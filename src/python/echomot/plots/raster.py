"""Which triangle is seen in each pixel. Matplotlib's own 3D drawing is too slow for large meshes."""

import numpy as np


def camera(azimuth: float, elevation: float, up: str) -> np.ndarray:
    """Rows: to the right, upward, and towards the viewer. The angles are degrees about the axis `up`."""
    a, e = np.radians([azimuth, elevation])
    towards = np.array([np.cos(e) * np.cos(a), np.cos(e) * np.sin(a), np.sin(e)])
    right = np.array([-np.sin(a), np.cos(a), 0])
    return np.roll([right, np.cross(towards, right), towards], "zxy".index(up), axis=1)


def whole_numbers_between(low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every whole number in each interval [low, high), and the index of its interval."""
    first = np.ceil(low).astype(int)
    count = np.maximum(np.ceil(high).astype(int) - first, 0)
    owner = np.repeat(np.arange(len(count)), count)
    return np.arange(len(owner)) + (first + count - np.cumsum(count))[owner], owner


def visible_triangles(corners: np.ndarray, pixels: int) -> np.ndarray:
    """The triangle nearest the viewer in each pixel, or -1. `corners` is [triangle, corner, camera axis]."""
    low, size = corners.min(axis=(0, 1)), np.ptp(corners, axis=(0, 1))
    corners = (corners - low) * (pixels / size[:2].max())
    corners = np.take_along_axis(corners, corners[:, :, 1:2].argsort(axis=1), axis=1)
    row, triangle = whole_numbers_between(corners[:, 0, 1], corners[:, 2, 1])
    bottom, middle, top = corners[triangle].transpose(1, 0, 2)

    def crossing(start: np.ndarray, end: np.ndarray) -> np.ndarray:
        return start + (end - start) * ((row - start[:, 1]) / (end[:, 1] - start[:, 1]))[:, None]

    lower = (row < middle[:, 1])[:, None]
    a, b = crossing(bottom, top), crossing(np.where(lower, bottom, middle), np.where(lower, middle, top))
    column, span = whole_numbers_between(np.minimum(a[:, 0], b[:, 0]), np.maximum(a[:, 0], b[:, 0]))
    depth = a[span, 2] + (column - a[span, 0]) * (b - a)[span, 2] / (b - a)[span, 0]
    width, height = corners.max(axis=(0, 1))[:2].astype(int) + 2
    pixel = row[span] * width + column
    nearest = np.full(height * width, -np.inf)
    np.maximum.at(nearest, pixel, depth)
    image = np.full(height * width, -1)
    front = depth == nearest[pixel]
    image[pixel[front]] = triangle[span[front]]
    return image.reshape(height, width)
