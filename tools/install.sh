#!/usr/bin/env bash
# Installs the missing Debian or Ubuntu packages of the named groups in packages.txt.
# Usage: tools/install.sh [GROUP]...        The default is "build".
set -euo pipefail
list=$(dirname "$0")/packages.txt

if ! command -v apt-get >/dev/null; then
    echo "This is not Debian or Ubuntu, so nothing is installed; doc/install.md lists what echomot needs." >&2
    exit 0
fi

missing=() optional=()
for group in "${@:-build}"; do
    if ! grep -qxF "[$group]" "$list"; then
        echo "$list has no group '$group'" >&2
        exit 2
    fi
    while read -r package mark; do
        if [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) != installed* ]]; then
            if [[ $mark == optional ]]; then optional+=("$package"); else missing+=("$package"); fi
        fi
    done < <(awk -v group="[$group]" '/^\[/ { inside = $1 == group; next } inside && /^[a-z0-9]/' "$list")
done
((${#missing[@]} + ${#optional[@]} > 0)) || exit 0

apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300)
if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
        echo "There is no sudo. As root, run: apt-get install ${missing[*]} ${optional[*]}" >&2
        exit 1
    fi
    apt=(sudo "${apt[@]}")
fi
"${apt[@]}" update || echo "Some package lists could not be updated; trying those that are here." >&2
for package in "${optional[@]}"; do
    if [[ $(LC_ALL=C apt-cache policy "$package") == *"Candidate: "[0-9]* ]]; then
        missing+=("$package")
    else
        echo "This release has no $package, so it is left out." >&2
    fi
done
((${#missing[@]} > 0)) || exit 0

echo "Installing ${missing[*]}" >&2
"${apt[@]}" install -y --no-install-recommends "${missing[@]}"
