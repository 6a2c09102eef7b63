"""What all commands share: help, version, usage errors and exit statuses."""

from harness import ProgramTest


class CommandLine(ProgramTest):
    def test_version_is_printed_once(self):
        for ranks in None, 2:
            self.assertRegex(self.echomot("--version", ranks=ranks).stdout, r"\Aechomot \d+\.\d+\.\d+\n\Z")

    def test_bad_usage_gets_one_message(self):
        self.refused(saying="no command")
        self.refused("solve", saying="unknown command 'solve'", ranks=3)
