"""The single runs of paper.py, and the file that keeps them."""

import json
import tempfile
from dataclasses import asdict, dataclass, field
from pathlib import Path

import h5py
import numpy as np
from support import mie
from support.program import PROJECT, output_of
from support.runs import Failure, solve

Keys = dict[str, object]
PROFILE_NEAR = (0.25, 0.2, 0.38)


@dataclass
class Record:
    triangles: int
    outcome: str = ""  # "skipped: why" or "stopped: why"; empty if the run ended well
    error: float = 0
    seconds: float = 0
    gigabytes: float = 0
    profile: list[list[float]] = field(default_factory=list)  # J [step, 3] at one triangle
    exact: list[list[float]] = field(default_factory=list)
    levels: list[list[float]] = field(default_factory=list)  # of a long run: time, and |J| over its peak


def describe(failure: Failure) -> str:
    reason = str(failure).partition(";")[0].partition(". ")[0]
    return f"skipped: {reason}" if "of memory" in reason else f"stopped: {reason}"


def centroids_of(file: h5py.File) -> np.ndarray:
    return np.asarray(file["mesh/vertices"][...][file["mesh/triangles"][...]].mean(axis=1))


def compare_with_mie(result: Path, record: Record) -> None:
    with h5py.File(result) as file:
        centroids = centroids_of(file)
        time, current = file["time"][...], file["waves/0/J"][...]
    sums = np.zeros(2)
    for zone in np.array_split(np.argsort(centroids[:, 2]), 1 + len(centroids) // 10000):
        exact = mie.surface_current(centroids[zone], time[1], len(time), mie.paper_pulse)
        sums += np.sum((current[:, zone] - exact) ** 2), np.sum(exact**2)
    record.error = float(np.sqrt(sums[0] / sums[1]))
    chosen = int(np.argmin(np.linalg.norm(centroids - PROFILE_NEAR, axis=1)))
    record.profile = current[:, chosen].tolist()
    exact = mie.surface_current(centroids[[chosen]], time[1], len(time), mie.paper_pulse)
    record.exact = exact[:, 0].tolist()


def follow_norm(result: Path, record: Record) -> None:
    """The unit is the exact current's peak, since an unstable one may have none."""
    with h5py.File(result) as file:
        centroids, step = centroids_of(file), file.attrs["step"]
        time, norm = file["time"][...], np.linalg.norm(file["waves/0/J"][...].astype(float), axis=(1, 2))
    exact = mie.surface_current(centroids, step, round(1 / step), mie.paper_pulse)
    record.levels = np.column_stack([time, norm / np.linalg.norm(exact, axis=(1, 2)).max()]).tolist()


@dataclass
class Study:
    program: Path
    folder: Path
    common: Keys  # for every run
    records: dict[str, Record] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        self.file = self.folder / "runs.json"
        if self.file.exists():
            self.records = {key: Record(**value) for key, value in json.loads(self.file.read_text()).items()}

    def sphere(self, divisions: int, keys: Keys) -> Record:
        name = json.dumps([divisions, keys], sort_keys=True)
        if name not in self.records or self.records[name].outcome.startswith("skipped"):
            self.records[name] = self.run_sphere(divisions, keys)
            draft = self.file.with_suffix(".part")
            draft.write_text(json.dumps({name: asdict(record) for name, record in self.records.items()}))
            draft.replace(self.file)
        return self.records[name]

    def run_sphere(self, divisions: int, keys: Keys) -> Record:
        """A run of the paper's length is compared with the Mie series, and a longer one is followed."""
        record = Record(20 * divisions**2)
        with tempfile.TemporaryDirectory(dir=self.folder) as scratch:
            mesh, result = Path(scratch) / "sphere.off", Path(scratch) / "sphere.h5"
            output_of(self.program, "mesh", "sphere", "--radius", 0.5, "--divisions", divisions,
                      "--output", mesh)
            try:
                run = solve(self.program, PROJECT / "inputs/paper_sphere.ini", result,
                            self.common | keys | {"mesh.file": mesh})
                record.seconds, record.gigabytes = run.seconds, run.gigabytes()
            except Failure as failure:
                if "of memory" not in str(failure) and "at step" not in str(failure):
                    raise  # it says nothing about the method, so it must not be kept as a finding
                record.outcome = describe(failure)
            if "time.steps" in keys and result.exists():
                follow_norm(result, record)
            elif not record.outcome:
                compare_with_mie(result, record)
        return record
