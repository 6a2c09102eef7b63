"""What earlier releases offered is still there, and the check of that notices each kind of loss."""

import subprocess
import sys

import h5py
from harness import PROGRAM, SOURCE
from runs import RunTest

# Promises that no release has made, each with what the check must say of it.
FALSE_PROMISES = {
    "library libechomot.so.99": "no longer libechomot.so.99",
    "function int echomot_nonesuch(void)": "does not export echomot_nonesuch",
    "function int echomot_run_dry(echomot_run *, long, int, FILE *)": "conflicting types for .*run_dry",
    "constant ECHOMOT_STOPPED 75": "ECHOMOT_STOPPED was 75",
    "key solver.nonesuch 1": "solver.nonesuch no longer accepts",
    "key solver.method direct|nonesuch": r"solver.method no longer accepts \['nonesuch'\]",
    "command mesh nonesuch|1|": "no command 'mesh nonesuch'",
    "command run|2|": "no command 'run' with 2",
    "command rcs|1|": r"'rcs' now requires \['--frequency'\]",
    "flag run|--nonesuch|switch": "'run' has lost --nonesuch",
    "flag run|--restart|value": "'run' has lost --restart",
}


def contents(path):
    """The number of dimensions and the type of each dataset, and the root's attributes."""
    with h5py.File(path) as file:
        names = []
        file.visit(names.append)
        datasets = {name: file[name] for name in names if isinstance(file[name], h5py.Dataset)}
        return {*file.attrs, *((name, data.ndim, data.dtype.kind) for name, data in datasets.items())}


class Released(RunTest):
    def surface(self, *words, status=0):
        done = subprocess.run([sys.executable, SOURCE / "tools/packaging/surface.py", *words, PROGRAM.parent],
                              capture_output=True, text=True, timeout=300)
        self.assertEqual(done.returncode, status, done.stderr)
        return done.stderr

    def test_functions_keys_and_flags_remain(self):
        self.surface("check")

    def test_each_kind_of_loss_is_named_and_cannot_be_recorded_over(self):
        record = self.write("released.txt", "\n".join(FALSE_PROMISES))
        errors = self.surface("record", "--file", record, status=1)
        for saying in FALSE_PROMISES.values():
            self.assertRegex(errors, saying)
        self.assertEqual(record.read_text(), "\n".join(FALSE_PROMISES))

    def test_this_build_can_be_recorded(self):
        record = self.write("released.txt", "key time.steps 777\n")
        self.surface("record", "--file", record)
        self.assertLess({"key time.steps 777", "flag run|--set|repeats", "constant ECHOMOT_OK 0"},
                        set(record.read_text().splitlines()))
        self.surface("check", "--file", record)

    def test_datasets_remain(self):
        self.run_case(time_steps=10)
        self.assertEqual(contents(SOURCE / "tests/store/fixtures/version1.h5")
                         - contents(self.folder / "case.h5"), set())
