"""Range profiles and ISAR images: windowed Fourier sums of the library's monostatic amplitudes.

A point at x that scatters with amplitude a gives s = a exp(2 j k u.x), where u points to the radar. Both sums
are scaled so that they show such a point at its RCS, |a|².
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from . import arguments, labelled
from .arguments import Numbers
from .errors import InputError, warn
from .queries import Queries

if TYPE_CHECKING:
    from xarray import DataArray

POLARIZATIONS = {"theta": "theta", "phi": "phi", "v": "theta", "h": "phi", "rhcp": "rhcp", "lhcp": "lhcp",
                 "vector": "vector"}


def _polarization(name: str, value: object) -> str:
    word = value.lower() if isinstance(value, str) else value
    return list(POLARIZATIONS.values())[arguments.choice(name, word, list(POLARIZATIONS))]


def bounding_sphere(result: Queries) -> tuple[np.ndarray, float]:
    """Of the body, with its image in a ground plane."""
    vertices = result.mesh.vertices
    if result.ground is not None:
        vertices = np.vstack([vertices, vertices * [1, 1, -1] + [0, 0, 2 * result.ground]])
    centre = (vertices.min(axis=0) + vertices.max(axis=0)) / 2
    return centre, float(np.linalg.norm(vertices - centre, axis=1).max())


def _frequencies(result: Queries, frequency: Numbers | None, radius: float) -> np.ndarray:
    """By default the band, so finely that echoes from within eight diameters do not wrap around."""
    if frequency is None:
        low, high = result.band
        return np.linspace(low, high, max(32, int(32 * radius * (high - low) / result.light_speed)))
    frequencies = np.unique(arguments.vector("frequency", frequency))
    if len(frequencies) < 3:
        raise InputError("resolving range takes at least 3 frequencies")
    if np.diff(frequencies).max() > (most := result.light_speed / (4 * radius)) and result.ranks.rank == 0:
        warn(f"frequencies more than {most:.3g} Hz apart fold this body's echoes over each other")
    return frequencies


def hann_weights(samples: np.ndarray) -> np.ndarray:
    """A Hann window times each sample's share of the axis. The samples rise, perhaps unevenly."""
    widths = np.gradient(samples)
    first, last = samples[0] - widths[0], samples[-1] + widths[-1]
    weights = widths * np.sin(np.pi * (samples - first) / (last - first)) ** 2
    return weights / weights.sum()


def towards(amplitudes: DataArray) -> np.ndarray:
    """[wave, 3]: the unit vectors to the radar."""
    theta, phi = np.radians(amplitudes.incident_theta.values), np.radians(amplitudes.incident_phi.values)
    return np.column_stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])


def range_profile(result: Queries, frequency: Numbers | None = None, *, wave: Numbers | None = None,
                  basis: str = "linear", ranges: Numbers | None = None) -> DataArray:
    """The monostatic echo in m², by wave, range and the received polarization.

    Range is in metres from the origin, away from the radar. By default it covers the body and what rings on.
    """
    centre, radius = bounding_sphere(result)
    frequencies = _frequencies(result, frequency, radius)
    s = result.amplitudes(frequencies, monostatic=True, wave=wave, basis=basis)
    if ranges is None:
        middles, cell = -towards(s) @ centre, result.light_speed / (2 * np.ptp(frequencies))
        first, last = middles.min() - radius - 3 * cell, middles.max() + 3 * radius + 3 * cell
        ranges = np.linspace(first, last, int(np.clip(8 * (last - first) / cell, 400, 20000)))
    distances = arguments.vector("ranges", ranges)
    k = 2 * np.pi * frequencies / result.light_speed
    kernel = hann_weights(k) * np.exp(2j * np.outer(distances, k))
    waves = result._wave_axis(s.wave.values.tolist())
    return labelled.array("range_profile", abs(kernel @ s.values) ** 2, "m^2", waves
                          | labelled.axis("range", distances, "m")
                          | labelled.axis("polarization", s.polarization.values))


def sweep(result: Queries, wave: Numbers | None, sent: str | None) -> tuple[list[int], str, str, np.ndarray]:
    """One polarisation's waves in the order of their angle; its name, the angle's name, and the angles."""
    if result.source != "plane_wave":
        raise InputError("an image needs a sweep of plane waves")
    waves = result.steps.isel(wave=result._waves(wave))
    sent = str(waves.incident_polarization.values[0]) if sent is None else _polarization("sent", sent)
    waves = waves[waves.incident_polarization.values == sent]
    if not len(waves):
        raise InputError(f"no wave has the polarization {sent}")
    swept = [name for name in ("theta", "phi") if np.ptp(waves[f"incident_{name}"].values) > 0]
    if len(swept) == 2:
        raise InputError("an image needs a sweep of theta or of phi, not of both; pick one cut with `wave`")
    angles, first = np.unique(waves[f"incident_{swept[0] if swept else 'phi'}"].values, return_index=True)
    if len(angles) < 3:
        raise InputError("an image needs a sweep of at least 3 angles")
    return waves.wave.values[first].tolist(), sent, swept[0], angles


def _aperture_weights(angles: np.ndarray) -> np.ndarray:
    """A whole turn has no ends to taper, and a direction that it holds twice counts once."""
    if np.ptp(angles) + np.diff(angles).max() < 360 - 1e-9:
        return hann_weights(angles)
    order = np.argsort(angles % 360)
    gaps = np.diff(angles[order] % 360, append=angles[order[0]] % 360 + 360)
    return ((gaps + np.roll(gaps, 1)) / 720)[np.argsort(order)]


def back_project(s: np.ndarray, wavenumbers: np.ndarray, looks: np.ndarray, points: np.ndarray) -> np.ndarray:
    """The sum over waves and frequencies of s exp(-2 j k u.x), with u from `looks`, at each point x.

    Each wave's sum over frequency is a smooth function of u.x, so it is tabulated and interpolated.
    """
    reach = np.linalg.norm(points, axis=-1).max()
    along = np.linspace(-reach, reach, 2 + int(32 * reach * wavenumbers.max()))  # 1/8 radian apart
    profiles = s @ np.exp(-2j * np.outer(wavenumbers, along))
    image = np.zeros(points.shape[:-1], complex)
    for look, profile in zip(looks, profiles):
        image += np.interp(points @ look, along, profile)
    return image


def isar(result: Queries, frequency: Numbers | None = None, *, wave: Numbers | None = None,
         sent: str | None = None, received: str | None = None, pixels: int = 256) -> DataArray:
    """An inverse synthetic aperture image from a sweep, in m², on a plane through the middle of the body.

    A sweep of phi gives the dimensions y and x. One of theta gives z, and rho: the distance along the
    sweep's azimuth. `sent` picks the waves by polarization, by default the first wave's. `received` is by
    default the stronger part.
    """
    waves, sent, swept, angles = sweep(result, wave, sent)
    centre, radius = bounding_sphere(result)
    frequencies = _frequencies(result, frequency, radius)
    k = 2 * np.pi * frequencies / result.light_speed
    part = None if received is None else _polarization("received", received)
    basis = "circular" if (part or sent) in ("rhcp", "lhcp") else "linear"
    s = result.amplitudes(frequencies, monostatic=True, wave=waves, basis=basis)
    part = part or str((abs(s) ** 2).sum(["wave", "frequency"]).idxmax().values)
    s = s.isel(polarization=arguments.choice("received", part, s.polarization.values.tolist()))

    looks, most = towards(s), np.pi / (2 * k[-1] * radius)
    if np.linalg.norm(np.diff(looks, axis=0), axis=1).max() > most and result.ranks.rank == 0:
        warn(f"angles more than {np.degrees(most):.2g} degrees apart leave ghosts in this body's image; "
             "sweep more finely, or leave out the highest frequencies")
    azimuth = np.radians(float(s.incident_phi[0]))
    names, plane = (("y", "x"), np.eye(3)[[1, 0]]) if swept == "phi" else (
        ("z", "rho"), np.array([[0, 0, 1], [np.cos(azimuth), np.sin(azimuth), 0]]))
    offsets = np.linspace(-1, 1, arguments.whole("pixels", pixels, 2, 8192)) * (1.2 * radius + np.pi / k[-1])
    weights = np.outer(_aperture_weights(angles), hann_weights(k) * k)  # k dk dangle is the area in k space
    centred = s.values * np.exp(-2j * np.outer(looks @ centre, k)) * weights / weights.sum()
    points = np.stack(np.meshgrid(offsets, offsets, indexing="ij"), axis=-1)
    image = back_project(centred, k, looks @ plane.T, points)
    rows, columns = (labelled.axis(name, offsets + at, "m") for name, at in zip(names, plane @ centre))
    return labelled.array("isar", abs(image) ** 2, "m^2", rows | columns).assign_attrs(
        sent=sent, received=part, plane=plane.ravel())
