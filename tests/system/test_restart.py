"""However a run ends, --restart gives the result of an unbroken one."""

import random
import re
import shutil
import signal
import subprocess
import time
import unittest

import h5py
import numpy as np
from harness import PROGRAM, SOURCE, environment
from runs import CASE, RunTest, settings

AT_ONCE = 1e-3  # a wall-time limit that stops a run after one step


class Restart(RunTest):
    def stop_at(self, step, **keys):
        """Leaves an unfinished run with a checkpoint at that step."""
        self.run_case(**{**keys, "time_steps": step - 1})
        self.run_case("--restart", time_wall_limit=AT_ONCE, status=75, **keys)

    def start_and_await_checkpoint(self, **keys):
        process = self.start("run", "case.ini", "--restart", *settings(**keys))
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        self.assertTrue(any(line.startswith("checkpoint") for line in process.stderr))
        return process

    def test_extending_on_other_ranks(self):
        fast = {"method": "fast", "solver_order": 4, "solver_leaf_edges": 8}
        for divisions, method in (4, {"solver_method": "direct"}), (6, fast):
            with self.subTest(**method):
                self.make_sphere(divisions)
                self.run_case(time_steps=120, output_every=3, output_file="whole.h5", **method)
                self.run_case(time_steps=37, output_every=3, ranks=2, **method)
                log = self.run_case("--restart", time_steps=120, ranks=3, **method)
                self.assertIn("resumed at step 37", log)
                self.assert_same_result("case.h5", "whole.h5")

    def test_a_restart_follows_the_recorded_plan_and_step(self):
        """A planner that now chooses otherwise is mimicked by hiding the keys that dictated the plan."""
        self.make_sphere(6)
        self.write("case.ini", CASE.replace("step = 0.05", ""))
        plan = {"solver_leaf_width": 0.24, "solver_levels": 1, "solver_space_order": 5,
                "solver_time_order": 6, "time_step": 0.04}
        self.run_case(time_steps=90, output_file="whole.h5", **plan)
        self.run_case(time_steps=45, **plan)
        self.assertNotRegex(self.echomot("run", "case.ini", "--dry-run", *settings(time_step=0.04)).stdout,
                            "5 +6  top")
        for name in "case.h5", "case.checkpoint.h5":
            with h5py.File(self.folder / name, "r+") as file:
                text = file["case"][()].decode()
                del file["case"]
                hidden = re.sub(r"(?m)^(leaf_width|levels|(space|time)_order) = .*\n", "", text).encode()
                file["case"] = np.array(hidden, h5py.string_dtype("utf-8", len(hidden)))
        self.assertRegex(self.run_case("--restart", time_steps=90, ranks=2), "(?s)5 +6  top.*at step 45")
        self.assert_same_result("case.h5", "whole.h5")

    def test_files_of_every_format_version_can_be_extended(self):
        self.make_sphere(1)
        checkpoints = list((SOURCE / "tests/store/fixtures").glob("*.checkpoint.h5"))
        self.assertTrue(checkpoints)
        for checkpoint in checkpoints:
            shutil.copy(checkpoint, self.folder / "case.checkpoint.h5")
            shutil.copy(str(checkpoint).replace(".checkpoint", ""), self.folder / "case.h5")
            self.write("case.ini", self.read("case"))
            keys = {"mesh_file": "sphere.off", "time_steps": 60}
            self.run_case(output_file="whole.h5", **keys)
            self.assertIn("resumed at step 40", self.run_case("--restart", output_file="case.h5", **keys))
            self.assert_same_result("case.h5", "whole.h5")

    def test_a_run_from_before_the_dampers_resumes_with_its_own_equation(self):
        """Its case gives no MFIE weight, whose default has changed."""
        self.make_sphere(4)
        fixtures = SOURCE / "tests/run/fixtures"
        for suffix in ".h5", ".checkpoint.h5":
            shutil.copy(fixtures / f"fast1{suffix}", self.folder / f"case{suffix}")
        keys = dict(time_step=0.1, solver_method="fmm", solver_tolerance=0.1, output_every=10)
        for steps, resumed in (30, 21), (41, 30):
            log = self.run_case("--restart", time_steps=steps, **keys)
            self.assertIn(f"resumed at step {resumed}", log)
            self.assertIn("MFIE weight 1; damping 0", log)
        self.assert_close(self.read("waves/0/J")[4, ::20], np.loadtxt(fixtures / "fast1.txt"))

    def test_open_ended_run_ends_at_the_same_step(self):
        self.run_case(output_file="whole.h5")
        self.stop_at(70)
        self.assertIn("resumed at step 70", self.run_case("--restart"))
        self.assert_same_result("case.h5", "whole.h5")
        self.assertIn("nothing to add", self.run_case("--restart"))

    def test_sweep_resumed_in_smaller_blocks(self):
        sweep = {"incident_theta": 90, "incident_phi": "0,40,90", "time_steps": 60}
        self.run_case(output_file="whole.h5", **sweep)
        self.stop_at(31, **sweep)
        self.assertIn("resumed at step 31", self.run_case("--restart", solver_wave_block=2, ranks=2, **sweep))
        self.assert_same_result("case.h5", "whole.h5")

    def test_kills_and_signals_lose_nothing(self):
        keys = {"time_steps": 500, "incident_sigma": 2}
        self.run_case(output_file="whole.h5", **keys)
        whole, saved, chance = self.read("waves/0/J", "whole.h5"), 0, random.Random(1)
        for number in [signal.SIGKILL] * 6 + [signal.SIGUSR1, signal.SIGTERM]:
            process = self.start_and_await_checkpoint(output_checkpoint_every=1, **keys)
            time.sleep(chance.uniform(0, 0.02))  # most of the time goes to writing
            process.send_signal(number)
            self.assertEqual(process.wait(60), -number if number == signal.SIGKILL else 75)
            before, saved = saved, self.read("progress/steps")[0]
            self.assertGreaterEqual(saved, max(before, 1))
            self.assertLessEqual(abs(self.read("waves/0/J")[:saved] - whole[:saved]).max(),
                                 1e-5 * abs(whole).max())
        self.assertIn(f"resumed at step {saved}", self.run_case("--restart", ranks=2, **keys))
        self.assert_same_result("case.h5", "whole.h5")

    def test_a_full_disk_loses_nothing(self):
        self.run_case(time_steps=400, output_file="whole.h5")
        self.run_case(time_steps=40)
        words = [PROGRAM, "run", "case.ini", "--restart", "--set", "time.steps=400"]
        result = subprocess.run(["prlimit", "--fsize=300000", *words], cwd=self.folder, env=environment(),
                                capture_output=True, text=True)
        self.assertEqual(result.returncode, 1, result.stderr)
        self.assertIn("no room", result.stderr)
        self.assertEqual(list(self.folder.glob("*.part")), [])
        self.assertIn("resumed at step 40", self.run_case("--restart", time_steps=400))
        self.assert_same_result("case.h5", "whole.h5")

    def test_refusals_name_the_cause_and_change_nothing(self):
        self.stop_at(20, time_steps=50)
        files = {path: path.read_bytes() for path in self.folder.glob("*.h5")}
        self.refused("run", "case.ini", saying="--restart")
        for keys, saying in [({"incident_sigma": 0.3}, "incident.sigma was 0.25 and is now 0.3"),
                             ({"mesh_unit": "ft"}, "the mesh differs"), ({"output_every": 2}, "output.every"),
                             ({"time_steps": 10}, "it has 20 steps")]:
            self.refused("run", "case.ini", "--restart", *settings(**keys), saying=saying)
        self.assertEqual({path: path.read_bytes() for path in files}, files)
        checkpoint = self.folder / "case.checkpoint.h5"
        checkpoint.write_bytes(files[checkpoint][:3000])
        self.refused("run", "case.ini", "--restart", saying="case.checkpoint.h5", ranks=2)
        self.run_case("--overwrite", time_steps=5)
        (self.folder / "case.h5").unlink()
        self.refused("run", "case.ini", "--restart", saying="case.h5 is missing")

    def test_either_file_is_refused_for_another_plan_or_mesh(self):
        self.stop_at(20, time_steps=50)
        for path in self.folder / "case.h5", self.folder / "case.checkpoint.h5":
            whole = path.read_bytes()
            for name, saying in ("plan_checksum", "the solver's plan"), ("mesh_checksum", "the mesh differs"):
                with h5py.File(path, "r+") as file:
                    file.attrs.modify(name, file.attrs[name] ^ np.uint64(1))
                self.refused("run", "case.ini", "--restart", *settings(time_steps=50), ranks=2,
                             saying=f"{path.name}: {saying}")
                path.write_bytes(whole)
        self.assertIn("resumed at step 20", self.run_case("--restart", time_steps=50))

    def test_two_runs_cannot_share_a_result(self):
        process = self.start_and_await_checkpoint(time_steps=20000, output_checkpoint_every=1)
        process.send_signal(signal.SIGSTOP)
        self.refused("run", "case.ini", "--overwrite", saying="another run is writing")


if __name__ == "__main__":
    unittest.main()
