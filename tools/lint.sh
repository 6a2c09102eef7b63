#!/usr/bin/env bash
# Runs clang-format, clang-tidy, flake8, mypy and shellcheck, and fails if any of them objects.
# Usage: tools/lint.sh [FILE or FOLDER]...        The default is the whole project.
# Paths are relative to the project's root. clang-tidy needs a configured build, in $BUILD or build/.
# VERBOSE=1 shows how clang-tidy came to each finding.
set -uo pipefail
cd "$(dirname "$0")/.." || exit
build=${BUILD:-build}

c=() python=() typed=() shell=()
while IFS= read -r -d '' file; do
    [[ -f $file ]] || continue
    case $file in
    *.c | *.h) c+=("$file") ;;
    tests/*.py) python+=("$file") ;;
    *.py) python+=("$file") typed+=("$file") ;;
    *) if head -n 1 "$file" | grep -aqE '^#!.*\b(ba)?sh\b' || [[ $file == *.sh ]]; then shell+=("$file"); fi ;;
    esac
done < <(git ls-files -z --cached --others --exclude-standard -- "$@")
if ((${#c[@]} + ${#python[@]} + ${#shell[@]} == 0)); then
    echo "No files to check; this script needs a git checkout." >&2
    exit 2
fi

# Headers are checked through the sources that include them.
tidy() {
    printf '%s\n' "$@" | sed -n '/\.c$/p' |
        xargs -r -d '\n' -n 1 -P "${JOBS:-$(nproc)}" clang-tidy --quiet -p "$build" \
            --extra-arg=-Wno-unknown-warning-option --extra-arg=-Wno-ignored-optimization-argument 2>&1 |
        if [[ ${VERBOSE:-} ]]; then cat; else sed -n '/[Ee]rror/p'; fi
}

failed=()
if ((${#c[@]})); then
    clang-format --dry-run --Werror "${c[@]}" || failed+=(clang-format)
    [[ -f $build/compile_commands.json ]] || cmake -S . -B "$build" >/dev/null
    tidy "${c[@]}" || failed+=(clang-tidy)
fi
((${#python[@]} == 0)) || flake8 "${python[@]}" || failed+=(flake8)
((${#typed[@]} == 0)) || mypy --no-error-summary "${typed[@]}" || failed+=(mypy)
((${#shell[@]} == 0)) || shellcheck -x "${shell[@]}" || failed+=(shellcheck)

if ((${#failed[@]})); then
    echo "Failed: ${failed[*]}" >&2
    exit 1
fi
