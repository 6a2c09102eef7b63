"""The command `run`: its files, its ends and its refusals."""

import importlib.util
import os
import subprocess
import sys
import unittest
import xml.etree.ElementTree as ElementTree

import h5py
import numpy as np
from harness import PROGRAM, environment, launcher
from runs import RunTest, settings

READ_WITH_VTK = """
import sys, numpy
from vtkmodules import vtkIOXdmf2, vtkIOXdmf3
from vtkmodules.util.numpy_support import vtk_to_numpy
for k, reader in enumerate([vtkIOXdmf2.vtkXdmfReader(), vtkIOXdmf3.vtkXdmf3Reader()]):
    reader.SetFileName(sys.argv[1])
    reader.UpdateInformation()
    reader.UpdateTimeStep(1.5)
    numpy.save(f"read{k}.npy", vtk_to_numpy(reader.GetOutputDataObject(0).GetCellData().GetArray("J")))
"""


class Files(RunTest):
    def test_result_has_the_documented_layout(self):
        log = self.run_case(time_steps=41, output_every=4)
        with h5py.File(self.folder / "case.h5") as result:
            self.assertEqual(result.attrs["format_version"], 1)
            self.assertEqual(result["waves/0/J"].shape, (11, 80, 3))
            self.assertEqual(result["waves/0/J"].dtype, np.float32)
            np.testing.assert_allclose(result["time"], 0.2 * np.arange(11))
            self.assertIn(b"step = 0.05", result["case"][()])
            self.assertGreater(result["cost/seconds"][()].sum(), 0)
            result.visititems(lambda name, item: self.assertTrue(
                isinstance(item, h5py.Group) or "units" in item.attrs, name))
        self.assertIn("peak MB", log)
        self.assertNotIn("\r", log)
        self.assertEqual(sorted(path.name for path in self.folder.glob("case.*")),
                         ["case.checkpoint.h5", "case.h5", "case.ini", "case.xdmf"])

    def test_open_ended_sweep_in_blocks_equals_one_block(self):
        sweep = {"incident_theta": 90, "incident_phi": "0,40,90"}
        self.run_case(ranks=3, solver_wave_block=2, **sweep)
        steps = self.read("progress/steps")
        self.assertEqual(len(self.read("time")), steps.max())
        self.assertLess(self.read("progress/residue").max(), 1e-3)
        self.assertFalse((self.folder / "case.checkpoint.h5").exists())
        self.run_case(output_file="long.h5", time_steps=2 * steps.max(), **sweep)
        for wave, count in enumerate(steps):
            long = self.read(f"waves/{wave}/J", "long.h5")
            self.assert_close(self.read(f"waves/{wave}/J")[:count], long[:count])
            self.assertLess(abs(long[count:]).max(), 1e-3 * abs(long).max())

    def test_xdmf_keeps_a_file_name_as_text(self):
        name = "a <b> & 'c\""
        self.run_case(time_steps=40, output_file=f"{name}.h5")
        root = ElementTree.parse(self.folder / f"{name}.xdmf")
        self.assertEqual(len(root.findall(".//Time")), 40)
        self.assertEqual(root.find(".//Geometry/DataItem").text, f"./{name}.h5:/mesh/vertices")

    def test_paraview_reads_the_xdmf(self):
        if not all(map(importlib.util.find_spec, ["paraview", "vtkmodules"])):
            self.skipTest("python3-paraview is not installed")
        self.run_case(time_steps=40)
        subprocess.run([sys.executable, "-c", READ_WITH_VTK, self.folder / "case.xdmf"], cwd=self.folder,
                       check=True)
        for reader in 0, 1:
            self.assert_close(np.load(self.folder / f"read{reader}.npy"), self.read("waves/0/J")[30], 1e-7)

    def test_dry_run_prints_the_plan_and_writes_nothing(self):
        plan = self.echomot("run", "case.ini", "--dry-run", "--ranks", 16, "--threads", 4).stdout
        self.assertIn("16 ranks x 4 threads", plan)
        self.assertIn("80 triangles", plan)
        self.assertEqual([path.name for path in self.folder.glob("case.*")], ["case.ini"])


class Failures(RunTest):
    def test_bad_usage(self):
        self.refused("run", "case.ini", "--ranks", 4, saying="--dry-run")
        self.refused("run", "case.ini", "--set", "time.steps", saying="section.key=value")
        self.refused("run", "case.ini", "--", "-ksp_type", "nonesuch", saying="nonesuch", status=None)

    def test_output_that_cannot_or_must_not_be_written(self):
        notes = self.write("notes.txt", "precious")
        self.refused("run", "case.ini", *settings(output_file=notes), saying="--overwrite")
        self.assertEqual(notes.read_text(), "precious")
        self.refused("run", "case.ini", *settings(output_file="."), saying="not a regular file")
        self.refused("run", "case.ini", *settings(output_file="no/such.h5"), saying="no/such.h5", status=1,
                     ranks=2)

    def test_too_little_memory_is_refused_before_any_file_is_made(self):
        self.refused("run", "case.ini", *settings(solver_memory="1MB"), saying="memory", status=1)
        self.assertEqual([path.name for path in self.folder.glob("case.*")], ["case.ini"])

    def test_growth_stops_the_run_and_keeps_its_steps(self):
        self.refused("run", "case.ini", *settings(solver_spline_order=3, time_steps=5000), status=1,
                     saying="spline_order")
        self.assertEqual(len(self.read("time")), self.read("progress/steps")[0])
        self.assertIn("replacing", self.run_case(time_steps=5))

    def test_a_failure_on_one_rank_ends_all_with_one_message(self):
        (self.folder / "elsewhere").mkdir()
        run = [PROGRAM, "run", self.folder / "case.ini", "--set", "output.file=/proc/self/cwd/case.h5"]
        job = [*launcher(2), *run, ":", "-n", "1", "-wdir", self.folder / "elsewhere", *run]
        result = subprocess.run(job, cwd=self.folder, env=environment(), capture_output=True, text=True,
                                timeout=120)
        self.assertEqual((result.returncode, result.stderr.count("echomot: error:")), (1, 1), result.stderr)
        self.assertIn("all ranks must share its folder", result.stderr)

    def test_the_control_group_sets_the_threads_and_the_memory(self):
        """In a mount namespace, a folder stands in for a container's control group of either version."""
        for name, text in {"cpu.max": "150000 100000", "memory.high": "1500000000"}.items():
            self.write(f"groups/{name}", text)
        self.write("groups/cpu/cpu.cfs_quota_us", "150000")
        self.write("groups/cpu/cpu.cfs_period_us", "100000")
        self.write("groups/memory/memory.limit_in_bytes", "1500000000")

        def confined(*words, **variables):
            return subprocess.run(["unshare", "--map-root-user", "--mount", "sh", "-c",
                                   'mount --bind groups /sys/fs/cgroup && exec "$@"', "sh", *words],
                                  cwd=self.folder, env=environment(**variables), capture_output=True,
                                  text=True)

        if confined("true").returncode != 0 or len(os.sched_getaffinity(0)) < 2:
            self.skipTest("this needs a mount namespace and two cores")
        run = PROGRAM, "run", "case.ini", "--overwrite", "--set", "time.steps=3"
        log = confined(*run, OMP_NUM_THREADS="").stderr
        self.assertRegex(log, r"1 rank x 1 thread, with 1\.[56]\d* GB")
        self.assertNotIn("control group", log)
        self.assertIn("2 threads but its control group allows it the time of 1.5 cores",
                      confined(*run, threads=2).stderr)

    def test_warnings_about_threads_and_options(self):
        log = subprocess.run(["taskset", "--cpu-list", str(min(os.sched_getaffinity(0))), PROGRAM, "run",
                              "case.ini", "--set", "time.steps=3", "--", "-ksp_rtoll", "1e-9"], check=True,
                             cwd=self.folder, env=environment(threads=2), capture_output=True,
                             text=True).stderr
        self.assertIn("2 threads but is bound to 1 core", log)
        self.assertIn("not used the option -ksp_rtoll", log)


if __name__ == "__main__":
    unittest.main()
