#!/usr/bin/env bash
# Does what quickstart.sh does, then builds and runs the tests.
# Usage: tools/test.sh [CMake options]
set -euo pipefail
cd "$(dirname "$0")/.."

tools/install.sh build python test
tools/quickstart.sh "$@"
cmake --build build --parallel "$(nproc)"
cd build
ctest --output-on-failure --parallel "$(nproc)"
