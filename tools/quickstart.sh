#!/usr/bin/env bash
# Installs what is missing, builds echomot in build/, and solves inputs/quickstart.ini.
# Usage: tools/quickstart.sh [CMake options]
set -euo pipefail
cd "$(dirname "$0")/.."

tools/install.sh build
cmake -S . -B build "$@"
cmake --build build --parallel "$(nproc)" --target echomot_program

set -x
build/echomot run inputs/quickstart.ini
build/echomot rcs quickstart.h5 --frequency 1e8:3e8:5e7 --monostatic
