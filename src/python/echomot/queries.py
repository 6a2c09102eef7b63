"""What the library computes from a result, as labelled arrays."""

from __future__ import annotations

import ctypes
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from . import arguments, labelled, library
from .arguments import FilePath, Numbers
from .errors import InputError
from .labelled import Axes, axis
from .stored import StoredResult

if TYPE_CHECKING:
    from skrf import Network
    from xarray import DataArray, Dataset

BASES = ("linear", "circular")
PARTS = (axis("polarization", ["theta", "phi"]), axis("polarization", ["rhcp", "lhcp"]))
COMPONENTS = axis("component", ["x", "y", "z"])
FIELDS = {"scattered_e": "V/m", "scattered_h": "A/m", "total_e": "V/m", "total_h": "A/m"}


def _directions(theta: Numbers | None, phi: Numbers | None) -> tuple[np.ndarray, tuple[int, int], Axes]:
    """Each pair of angles with phi varying fastest, the grid's shape, and its axes."""
    if theta is None or phi is None:
        raise InputError("give both theta and phi")
    thetas, phis = arguments.vector("theta", theta), arguments.vector("phi", phi)
    arguments.whole("the number of directions", len(thetas) * len(phis))
    pairs = np.stack(np.meshgrid(thetas, phis, indexing="ij"), axis=-1).reshape(-1, 2)
    return pairs, (len(thetas), len(phis)), axis("theta", thetas, "degree") | axis("phi", phis, "degree")


def _places(name: str, labels: ArrayLike, xyz: np.ndarray) -> Axes:
    return axis(name, labels, x=(xyz[:, 0], "m"), y=(xyz[:, 1], "m"), z=(xyz[:, 2], "m"))


class Queries(StoredResult):
    """All these methods are collective, and give each rank the whole answer.

    Frequencies are in Hz, lengths in metres and angles in degrees. `wave` picks some of the waves, counted
    from 0. Phasors follow exp(+j omega t), for a unit source with its phase taken at the origin.
    """

    def _each_wave(self, name: str, waves: Sequence[int], shape: tuple[int, ...], kind: type,
                   *request: object) -> np.ndarray:
        values: np.ndarray = np.empty((len(waves), *shape), kind)
        for wave, answer in zip(waves, values):
            self.ranks.call(name, self, wave, *request, answer)
        return values

    def _histories(self, name: str, waves: Sequence[int], observers: np.ndarray) -> tuple[Axes, np.ndarray]:
        """The time axis, and [wave, observer, time, column]."""
        tables = []
        rows, columns, values = ctypes.c_int(), ctypes.c_int(), ctypes.POINTER(ctypes.c_double)()
        for wave in waves:
            with library.Handle("echomot_series_destroy") as series:
                self.ranks.call(name, self, wave, len(observers), observers, series.slot)
                for observer in range(len(observers)):
                    library.call("echomot_series_table", series, observer,
                                 *map(ctypes.byref, (rows, columns, values)))
                    tables.append(np.ctypeslib.as_array(values, (rows.value, columns.value)).copy()
                                  if rows.value else np.empty((0, columns.value)))
        times, joined = labelled.on_common_times(tables)
        return axis("time", times, "s"), joined.reshape(len(waves), len(observers), *joined.shape[1:])

    def _scattering(self, quantity: str, frequency: Numbers, theta: Numbers | None, phi: Numbers | None,
                    monostatic: bool, wave: Numbers | None, basis: int) -> tuple[np.ndarray, Axes]:
        """The library's "rcs" or "amplitudes"."""
        if bool(monostatic) == (theta is not None or phi is not None):
            raise InputError("give either monostatic=True, or theta and phi")
        frequencies, waves = arguments.vector("frequency", frequency), self._waves(wave)
        count, kind = len(frequencies), float if quantity == "rcs" else complex
        request = (count, frequencies) if quantity == "rcs" else (basis, count, frequencies)
        axes = self._wave_axis(waves) | labelled.frequencies(frequencies)
        name = f"echomot_result_{quantity}"
        if monostatic and 16 * len(waves) < len(self._steps()):  # a few waves of a long sweep
            back = np.column_stack([axes.coordinates[f"incident_{angle}"][1] for angle in ("theta", "phi")])
            answers = [self._each_wave(name, [one], (count, 2), kind, *request, 1, pair)
                       for one, pair in zip(waves, back)]
            return np.concatenate(answers), axes | PARTS[basis]
        if monostatic:
            values: np.ndarray = np.empty((len(self._steps()), count, 2), kind)
            self.ranks.call(f"echomot_result_monostatic_{quantity}", self, *request, values)
            return values[waves], axes | PARTS[basis]
        pairs, grid, angles = _directions(theta, phi)
        values = self._each_wave(name, waves, (count, *grid, 2), kind, *request, len(pairs), pairs)
        return values, axes | angles | PARTS[basis]

    def rcs(self, frequency: Numbers, theta: Numbers | None = None, phi: Numbers | None = None, *,
            monostatic: bool = False, wave: Numbers | None = None, basis: str = "linear") -> DataArray:
        """The radar cross section in m², by wave, frequency, theta, phi and the received polarization.

        With `monostatic` it looks back at each wave's source, and has no theta and phi.
        """
        circular = arguments.choice("basis", basis, BASES)
        values, axes = self._scattering("amplitudes" if circular else "rcs", frequency, theta, phi,
                                        monostatic, wave, circular)
        return labelled.array("rcs", abs(values) ** 2 if circular else values, "m^2", axes)

    def amplitudes(self, frequency: Numbers, theta: Numbers | None = None, phi: Numbers | None = None, *,
                   monostatic: bool = False, wave: Numbers | None = None, basis: str = "linear") -> DataArray:
        """The complex scattering amplitudes s, in metres, laid out as `rcs`, which is |s|²."""
        values, axes = self._scattering("amplitudes", frequency, theta, phi, monostatic, wave,
                                        arguments.choice("basis", basis, BASES))
        return labelled.array("amplitude", values, "m", axes)

    def cross_sections(self, frequency: Numbers, *, wave: Numbers | None = None) -> Dataset:
        """`scattered`, `absorbed` and `extinct`, in m², by wave and frequency."""
        frequencies, waves = arguments.vector("frequency", frequency), self._waves(wave)
        values = self._each_wave("echomot_result_cross_sections", waves, (len(frequencies), 3), float,
                                 len(frequencies), frequencies)
        parts = {name: (values[..., k], "m^2") for k, name in enumerate(("scattered", "absorbed", "extinct"))}
        return labelled.dataset(parts, self._wave_axis(waves) | labelled.frequencies(frequencies))

    def far_field(self, theta: Numbers, phi: Numbers, *, wave: Numbers | None = None) -> Dataset:
        """r E in volts, `scattered` and `total`, by wave, theta, phi, time and polarization.

        The time is t - r / c. The total adds a dipole's own radiation.
        """
        (pairs, grid, angles), waves = _directions(theta, phi), self._waves(wave)
        times, values = self._histories("echomot_result_far_field", waves, pairs)
        values = values.reshape(len(waves), *grid, *values.shape[2:])
        return labelled.dataset({"scattered": (values[..., :2], "V"), "total": (values[..., 2:], "V")},
                                self._wave_axis(waves) | angles | times | PARTS[0])

    def probe(self, points: ArrayLike, frequency: Numbers | None = None, *,
              wave: Numbers | None = None) -> Dataset:
        """`scattered_e`, `scattered_h`, `total_e` and `total_h`, by wave, point, time and component.

        With frequencies they are phasors, by wave, frequency, point and component, and `shielding_e` and
        `shielding_h` give the field without the body over that with it, in dB.
        """
        xyz, waves = arguments.triples("points", points), self._waves(wave)
        places, shielding = _places("point", range(len(xyz)), xyz), {}
        if frequency is None:
            times, fields = self._histories("echomot_result_probe", waves, xyz)
            axes = places | times
        else:
            frequencies = arguments.vector("frequency", frequency)
            shape = len(waves), len(frequencies), len(xyz)
            fields, ratios = np.empty((*shape, 12), complex), np.empty((*shape, 2))
            for k, number in enumerate(waves):
                self.ranks.call("echomot_result_probe_phasors", self, number, len(frequencies), frequencies,
                                len(xyz), xyz, fields[k], ratios[k])
            axes = labelled.frequencies(frequencies) | places
            shielding = {"shielding_e": (ratios[..., 0], "dB"), "shielding_h": (ratios[..., 1], "dB")}
        parts = {name: (fields[..., 3 * k:3 * k + 3], units)
                 for k, (name, units) in enumerate(FIELDS.items())}
        return labelled.dataset(parts | shielding, self._wave_axis(waves) | axes | COMPONENTS)

    def _triangles(self, points: ArrayLike | None, triangles: Numbers | None) -> tuple[np.ndarray, Axes]:
        count = library.call("echomot_result_triangle_count", self)
        if points is None:
            chosen = arguments.indices("triangles", range(count) if triangles is None else triangles, count)
            centroids = self.mesh.vertices[self.mesh.triangles[chosen]].mean(axis=1)
        elif triangles is None:
            xyz = arguments.triples("points", points)
            chosen, centroids = np.empty(len(xyz), np.int64), np.empty_like(xyz)
            for k, point in enumerate(xyz):
                library.call("echomot_result_nearest_triangle", self, point, chosen[k:], centroids[k])
        else:
            raise InputError("give points or triangles, not both")
        return chosen, _places("triangle", chosen, centroids)

    def current(self, points: ArrayLike | None = None, frequency: Numbers | None = None, *,
                triangles: Numbers | None = None, wave: Numbers | None = None) -> DataArray:
        """J in A/m at centroids, by wave, triangle, time and component.

        The triangles are those nearest the points, or those given, or else all. With frequencies it is the
        phasor, by wave, frequency, triangle and component.
        """
        (chosen, places), waves = self._triangles(points, triangles), self._waves(wave)
        if frequency is None:
            times, values = self._histories("echomot_result_current", waves, chosen)
            return labelled.array("current", values, "A/m",
                                  self._wave_axis(waves) | places | times | COMPONENTS)
        frequencies = arguments.vector("frequency", frequency)
        shape = len(frequencies), library.call("echomot_result_triangle_count", self), 3
        values = np.concatenate([self._each_wave("echomot_result_current_phasors", [number], shape, complex,
                                                 len(frequencies), frequencies)[:, :, chosen]
                                 for number in waves])
        axes = self._wave_axis(waves) | labelled.frequencies(frequencies) | places | COMPONENTS
        return labelled.array("current", values, "A/m", axes)

    def pattern(self, frequency: Numbers, theta: Numbers, phi: Numbers, *, wave: Numbers | None = None,
                basis: str = "linear") -> Dataset:
        """`directivity`, `gain` and `realized_gain` of a port or a dipole, by wave, frequency, theta and phi.

        They are ratios to an isotropic source, not dB. `partial_gain` splits the gain by polarization.
        """
        frequencies, waves = arguments.vector("frequency", frequency), self._waves(wave)
        (pairs, grid, angles), circular = _directions(theta, phi), arguments.choice("basis", basis, BASES)
        values = self._each_wave("echomot_result_pattern", waves, (len(frequencies), *grid, 5), float,
                                 circular, len(frequencies), frequencies, len(pairs), pairs)
        parts = {name: (values[..., k], "1")
                 for k, name in enumerate(("directivity", "gain", "realized_gain"))}
        return labelled.dataset(parts | {"partial_gain": (values[..., 3:], "1")}, self._wave_axis(waves)
                                | labelled.frequencies(frequencies) | angles | PARTS[circular])

    def ports(self, frequency: Numbers) -> Dataset:
        """The scattering matrix `s` and the open-circuit impedances `z`, by frequency, to_port, from_port."""
        frequencies, names = arguments.vector("frequency", frequency), list(self.port_resistances)
        s, z = np.empty((2, len(frequencies), len(names), len(names)), complex)
        self.ranks.call("echomot_result_port_matrices", self, len(frequencies), frequencies, s, z)
        return labelled.dataset({"s": (s, "1"), "z": (z, "ohm")}, labelled.frequencies(frequencies)
                                | axis("to_port", names) | axis("from_port", names))

    def port_phasors(self, frequency: Numbers, *, wave: Numbers | None = None) -> Dataset:
        """Each port's `voltage` and `current` under any source, by wave, frequency and port."""
        frequencies, waves = arguments.vector("frequency", frequency), self._waves(wave)
        names = list(self.port_resistances)
        values = self._each_wave("echomot_result_port_phasors", waves, (len(frequencies), len(names), 2),
                                 complex, len(frequencies), frequencies)
        return labelled.dataset({"voltage": (values[..., 0], "V"), "current": (values[..., 1], "A")},
                                self._wave_axis(waves) | labelled.frequencies(frequencies)
                                | axis("port", names))

    def network(self, frequency: Numbers) -> Network:
        """The ports as a scikit-rf network, referred to their own resistances."""
        try:
            import skrf
        except ImportError:
            raise ImportError("networks need scikit-rf; Debian's package is python3-scikit-rf") from None
        s, resistances = self.ports(frequency).s, self.port_resistances
        network = skrf.Network(frequency=skrf.Frequency.from_f(s.frequency.values, unit="hz"), s=s.values,
                               z0=np.tile(list(resistances.values()), (len(s), 1)), name=self.path.stem)
        network.port_names = list(resistances)
        return network

    def write_touchstone(self, path: FilePath, frequency: Numbers) -> None:
        """Rank 0 writes the S matrix."""
        frequencies = arguments.vector("frequency", frequency)
        self.ranks.call("echomot_result_write_touchstone", self, len(frequencies), frequencies,
                        arguments.path("the Touchstone file", path))
