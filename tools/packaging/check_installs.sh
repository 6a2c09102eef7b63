#!/usr/bin/env bash
# Installs the last commit in three ways, without a network, and solves a case with each once the sources are
# gone: by pip from a wheel, by pip from a git URL, and from the Debian package, unpacked in a scratch folder.
# It compiles the library twice, so CI leaves it out. It needs: tools/install.sh build python package
set -euo pipefail
source=$(cd "$(dirname "$0")/../.." && pwd)
python=${PYTHON:-/usr/bin/python3}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
unset PYTHONPATH

git clone --quiet "$source" clone
cp clone/inputs/{quickstart.ini,sphere_1280.off} .
offline=(--quiet --no-build-isolation --no-index --no-cache-dir)
"$python" -m venv --system-site-packages from-wheel
"$python" -m venv --system-site-packages from-git

from-wheel/bin/pip wheel "${offline[@]}" --no-deps --config-settings build-dir="$scratch/clone/build" ./clone
from-wheel/bin/pip install "${offline[@]}" echomot-*.whl
cmake --build clone/build --target package >/dev/null
dpkg-deb --extract clone/build/echomot_*.deb from-deb
from-git/bin/pip install "${offline[@]}" "git+file://$scratch/clone"
rm -rf clone

# solve PYTHON FOLDER_OF_COMMANDS. At ka = 1.048, Mie's series gives 2.87 square metres.
solve() {
    rm -f quickstart.h5 rcs.png
    "$1" -c 'import echomot
rcs = float(echomot.solve("quickstart.ini", progress=False).rcs(1e8, monostatic=True).sum())
print(echomot.__file__, rcs)
assert abs(rcs - 2.87) < 0.05'
    "$2/echomot" rcs quickstart.h5 --frequency 1e8,2e8 --monostatic | "$2/echomot-plot" rcs - --output rcs.png
    test -s rcs.png
}
solve from-wheel/bin/python from-wheel/bin
solve from-git/bin/python from-git/bin
PYTHONPATH=from-deb/usr/lib/python3/dist-packages solve "$python" from-deb/usr/bin
echo "All three installations work."
