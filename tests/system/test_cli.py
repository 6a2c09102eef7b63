"""What all commands share: help, version, usage errors and exit statuses."""

import os
import re
import shutil
import subprocess
import unittest

from harness import PROGRAM, SOURCE, ProgramTest


class CommandLine(ProgramTest):
    def test_version_is_printed_once(self):
        for ranks in None, 2:
            self.assertRegex(self.echomot("--version", ranks=ranks).stdout, r"\Aechomot \d+\.\d+\.\d+\n\Z")

    def test_lone_programs_leave_each_other_alone_and_nothing_behind(self):
        for process in [self.start("--version", env={"TMPDIR": str(self.folder)}) for _ in range(8)]:
            _, errors = process.communicate()
            self.assertEqual((process.returncode, errors), (0, ""))
        self.assertEqual(list(self.folder.glob("ompi.echomot*")), [])

    def start_up(self, *tool, **variables):
        """What the program and a tool that starts it print, in an environment that makes it start again."""
        env = {name: value for name, value in os.environ.items()
               if "OMP_" not in name and name != "LD_PRELOAD"}
        return subprocess.run([*tool, PROGRAM, "run", "--help"], env={**env, **variables}, cwd=self.folder,
                              capture_output=True, text=True, check=True, timeout=300).stderr

    def test_the_program_starts_again_unless_a_library_is_preloaded(self):
        self.write("tool.c", "#include <stdlib.h>\n"
                   '__attribute__((constructor)) static void hide(void) { unsetenv("LD_PRELOAD"); }\n')
        subprocess.run(["cc", "-shared", "-fPIC", "tool.c", "-o", "tool.so"], cwd=self.folder, check=True)
        for preloaded, starts in ("", 2), ("libm.so.6", 1), ("./tool.so", 1):
            log = self.start_up(LD_DEBUG="files", LD_PRELOAD=preloaded)
            self.assertEqual(log.count("transferring control"), starts, preloaded)

    @unittest.skipUnless(shutil.which("valgrind"), "valgrind is missing")
    def test_valgrind_sees_the_program_to_its_end(self):
        log = self.start_up("valgrind", "--tool=none", "--stats=yes", "--read-inline-info=no")
        self.assertIn("translate:", log)  # the statistics, which it prints when the program exits

    def test_bad_usage_gets_one_message(self):
        self.refused(saying="no command")
        self.refused("solve", saying="unknown command 'solve'", ranks=3)
        self.refused("mesh", saying="echomot mesh --help")
        self.refused("mesh", "info", saying="FILE is missing")
        self.refused("mesh", "info", "a", "b", saying="b is one argument too many")
        self.refused("mesh", "info", "a", "--jsn", saying="--jsn is an unknown option")
        self.refused("mesh", "info", "a", "--json=1", saying="takes no value")
        self.refused("mesh", "info", "a", "--unit", "--json", saying="--unit needs a value")
        self.refused("mesh", "info", "a", "--unit=m", "--unit", "mm", saying="given twice")
        self.refused("mesh", "info", "a", "--max-edge", "0,5", saying="decimal point")
        self.refused("mesh", "sphere", "--radius", 1, "--output", "a.off", saying="--divisions is required")

    def test_output_that_cannot_be_written_is_a_failure(self):
        with open("/dev/full", "w") as full:
            result = subprocess.run([PROGRAM, "--version"], stdout=full, stderr=subprocess.PIPE, text=True)
        self.assertEqual(result.returncode, 1)
        self.assertIn("cannot write to standard output", result.stderr)

    def test_every_command_and_flag_is_in_the_reference_and_the_man_page(self):
        reference = (SOURCE / "doc/commands.md").read_text()
        sections = dict(section.split("\n", 1) for section in reference.split("\n## ")[1:])
        man_page = (SOURCE / "doc/echomot.1").read_text().replace("\\-", "-")
        commands = re.findall(r"^  ([a-z]\S*(?: [a-z]+)?)  ", self.echomot("--help").stdout, re.M)
        self.assertEqual(sorted(commands), sorted(set(sections) - {"Environment"}))
        for command in commands:
            self.assertIn(f".SS {command} ", man_page)
            flags = set(re.findall(r"^  (--[a-z-]+)", self.echomot(*command.split(), "--help").stdout, re.M))
            self.assertLessEqual(flags, set(re.findall(r"--[a-z-]+", man_page)), command)
            self.assertEqual(flags - {"--help"}, set(re.findall(r"`(--[a-z-]+)", sections[command])), command)
