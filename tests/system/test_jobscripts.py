"""The job scripts, under stand-ins for the queues' commands, and the scaling tool through them."""

import csv
import os
import subprocess
import sys
import unittest

from harness import PROGRAM, SOURCE, environment, launcher
from runs import CASE, RunTest

# A launcher starts the program on the number of ranks that it was asked for.
LAUNCHER = """
ranks=2
[[ $* =~ (--ntasks=|-n )([0-9]+) ]] && ranks=${BASH_REMATCH[2]}
while [[ $1 != "$ECHOMOT" ]]; do shift; done
((ranks > 1)) || exec "$@"
PATH=$REAL_PATH exec "$REAL_MPIEXEC" -n "$ranks" "$@"
"""
# Given the id of a whole array, which is also that of one of its tasks, squeue prints a line for each task.
SQUEUE = """
echo $(($(date +%s) + 3600))
[[ -z ${SLURM_ARRAY_TASK_ID:-} || $* == *--jobs=7_* ]] || echo N/A
"""
QSTAT = r"""Job Id: 7.server
    Job_Name = wing
    queue = routed
    Account_Name = radar group
    Error_Path = login:/my logs/wing.e7
    exec_vnode = (node1:ncpus=2:mem=4194304kb:jobfs=1gb)
    group_list = antennas
    Join_Path = oe
    Mail_Points = ae
    Output_Path = login:/my logs/wing.log
    Rerunable = False
    Resource_List.filesystems = home,scratch
    Resource_List.jobfs = 1gb
    Resource_List.mem = 4gb
    Resource_List.mpiprocs = 2
    Resource_List.ncpus = 2
    Resource_List.ngpus = 1
    Resource_List.nodect = 1
    Resource_List.place = scatter:excl
    Resource_List.select = 1:ncpus=2:mpiprocs=2:mem=4gb:ngpus=1
    Resource_List.walltime = 01:00:00
    Variable_List = PBS_O_WORKDIR=/work,CASE=case.ini,ANGLES=1\,2,PBS_O_QUEUE=entry
    project = _pbs_project_default
"""
STAND_INS = {
    "srun": LAUNCHER,
    "mpirun": LAUNCHER,
    "squeue": SQUEUE,
    "qstat": "cat job",
    "scontrol": "",
    "qsub": r'printf "%s\n" "$@" >submitted',
    "scaling": f'exec "{sys.executable}" "{SOURCE}/tools/scaling.py" "$@"',
}


class JobScripts(RunTest):
    def setUp(self):
        super().setUp()
        self.write("case.ini", CASE + "steps = 40\n")
        self.write("job", QSTAT)
        self.write("nodes", "localhost\n" * 2)
        for name, body in STAND_INS.items():
            self.write(f"bin/{name}", f'#!/bin/bash\necho "{name} $*" >>calls\n{body}\n').chmod(0o755)

    def submit(self, script, *words, status=0, **variables):
        """Gives the job's output, and the commands that it called."""
        calls = self.write("calls", "")
        env = environment(PATH=f"{self.folder}/bin:{os.environ['PATH']}", REAL_PATH=os.environ["PATH"],
                          REAL_MPIEXEC=launcher(1)[0], ECHOMOT=str(PROGRAM), ECHOMOT_SCALING="scaling",
                          SLURM_JOB_ID="7", SLURM_NTASKS="2", SLURM_CPUS_PER_TASK="1", PBS_JOBID="7",
                          PBS_O_WORKDIR=str(self.folder), PBS_O_QUEUE="entry", PBS_NODEFILE="nodes",
                          CASE="case.ini", **variables)
        env["OMPI_MCA_plm"] = env["OMPI_MCA_ras"] = "^slurm,tm"  # keeps Open MPI from believing the stand-ins
        job = subprocess.run([SOURCE / "jobscripts" / script, *words], cwd=self.folder, env=env, text=True,
                             capture_output=True, timeout=300)
        self.assertEqual(job.returncode, status, job.stderr)
        return job.stdout + job.stderr, calls.read_text()

    def test_plain_jobs(self):
        for script in "slurm/mpi.sbatch", "slurm/hybrid.sbatch", "pbs/mpi.pbs", "pbs/hybrid.pbs":
            with self.subTest(script):
                self.assertRegex(self.submit(script, "case.ini")[0], r"(?s)on 2 ranks.*wrote .*: 40 steps")

    def test_jobs_go_back_in_the_queue_until_they_are_done(self):
        for script, again in ("slurm/requeue.sbatch", "scontrol requeue 7"), ("pbs/requeue.pbs", "qsub "):
            with self.subTest(script):
                for path in self.folder.glob("*.h5"):
                    path.unlink()
                self.assertIn(again, self.submit(script, "case.ini", ECHOMOT_MARGIN="3600")[1])
                log, calls = self.submit(script, "case.ini")
                self.assertIn("resumed", log)
                self.assertNotIn(again, calls)
                self.assertTrue(self.read("progress/finished").all())

    def test_a_task_of_an_array_takes_its_own_case_and_requeues_only_itself(self):
        task = {"SLURM_ARRAY_JOB_ID": "7", "SLURM_ARRAY_TASK_ID": "3", "ECHOMOT_MARGIN": "3600"}
        (self.folder / "case.ini").rename(self.folder / "case 3.ini")
        self.assertIn("scontrol requeue 7_3\n", self.submit("slurm/requeue.sbatch", "case %a.ini", **task)[1])
        for script in "slurm/mpi.sbatch", "slurm/hybrid.sbatch":
            self.assertIn("case 3.h5: 40 steps", self.submit(script, "case %a.ini", "--overwrite", **task)[0])

    def test_the_next_pbs_job_is_asked_for_as_the_first_was(self):
        self.submit("pbs/requeue.pbs", ECHOMOT_MARGIN="3600", ANGLES="1,2")
        *words, script = (self.folder / "submitted").read_text().splitlines()
        self.assertEqual(script, str(SOURCE / "jobscripts/pbs/requeue.pbs"))
        self.assertCountEqual(map(" ".join, zip(words[::2], words[1::2])), [
            "-q entry", "-N wing", "-A radar group", "-m ae", "-j oe", "-r n", "-W group_list=antennas",
            "-W depend=afterany:7", "-o login:/my logs/", "-e login:/my logs/", "-l place=scatter:excl",
            "-l select=1:ncpus=2:mpiprocs=2:mem=4gb:ngpus=1", "-l walltime=01:00:00",
            '-l filesystems="home,scratch"', "-v CASE,ECHOMOT,ECHOMOT_MARGIN,ECHOMOT_MOST_JOBS,ANGLES"])

    def test_pbs_jobs_ask_for_memory(self):
        for script in (SOURCE / "jobscripts/pbs").iterdir():
            self.assertRegex(script.read_text(), r"(?m)^#PBS -l select=.*:mem=\d+gb", script)

    def test_strong_scaling(self):
        self.submit("slurm/scaling.sbatch", "case.ini", "--csv", "table.csv")
        with (self.folder / "table.csv").open() as stream:
            row = list(csv.DictReader(stream))[-1]
        one, two = (self.read("cost/wall_seconds", f"scaling-7/{ranks}x1.h5")[0] for ranks in (1, 2))
        self.assertAlmostEqual(float(row["speed_up"]), one / two)
        self.assertAlmostEqual(float(row["efficiency"]), one / two / 2)
        self.assertGreater((self.folder / "scaling-7.png").stat().st_size, 10000)

    def test_weak_scaling(self):
        table = self.submit("pbs/scaling.pbs", WEAK="2")[0].splitlines()
        self.assertEqual([line.split()[:3] for line in table[1:3]], [["1", "1", "80"], ["2", "1", "180"]])


if __name__ == "__main__":
    unittest.main()
