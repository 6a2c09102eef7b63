"""Each folder under src/ includes only those before it, so that none can include one that includes it."""

import re
import unittest

from harness import SOURCE

FOLDERS = "base case mesh model incident tree near far solve plan march store run fields api cli".split()
LIBRARIES = {"petsc": {"solve"}, "fftw": {"far"}, "hdf5": {"store"}, "ini.h": {"case"}}


def includes(folder):
    for path in (SOURCE / "src" / folder).rglob("*.[ch]"):
        for mark, name in re.findall(r'^\s*#\s*include\s*(["<])([^">]+)', path.read_text(), re.M):
            yield path.relative_to(SOURCE), mark == '"', name


class Layout(unittest.TestCase):
    def test_every_folder_has_a_place(self):
        self.assertEqual({path.name for path in (SOURCE / "src").iterdir() if path.is_dir()}, set(FOLDERS))

    def test_folders_include_only_earlier_ones(self):
        for place, folder in enumerate(FOLDERS):
            # The program uses the public header alone, and the near and far fields do not know each other.
            allowed = set() if folder == "cli" else set(FOLDERS[:place + 1])
            allowed -= {"near"} if folder == "far" else set()
            for path, ours, name in includes(folder):
                if ours and "/" in name:
                    self.assertIn(name.split("/")[0], allowed, f"{path} includes {name}")

    def test_each_library_stays_in_its_folder(self):
        for folder in FOLDERS:
            for path, _, name in includes(folder):
                for prefix, homes in LIBRARIES.items():
                    self.assertTrue(folder in homes or not name.startswith(prefix), f"{path} includes {name}")
