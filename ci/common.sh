# Sourced by the other scripts: stops at the first failure, and works in the project's root.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export PIP_DISABLE_PIP_VERSION_CHECK=1

# The C core without its Python binding.
core=(csrc/lexer.c csrc/compiler.c csrc/machine.c csrc/columns/*.c)
warnings=(-std=c11 -Wall -Wextra -Wconversion -Werror)

step() { printf '\n== %s\n' "$*"; }

apt_install() {
    local installed as_root=()
    installed=$(dpkg-query -W -f '${db:Status-Status}\n' "$@" 2>/dev/null | grep -cx installed || true)
    ((installed < $#)) || return 0
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq -y --no-install-recommends "$@" >/dev/null
}

# Prints the path of a new Python from conda-forge: conda_python NAME PACKAGE...
conda_python() {
    micromamba create -q -y -p "$scratch/$1" -c conda-forge "${@:2}" pip >&2
    echo "$scratch/$1/bin/python"
}

# Goes on in a copy of the project, so that a special build leaves the checkout alone.
enter_copy() {
    mkdir "$scratch/project"
    tar c --exclude={'*.so','*.egg-info',__pycache__} pyproject.toml setup.py README.md MANIFEST.in \
        ci csrc docs src tests | tar x -C "$scratch/project"
    cd "$scratch/project"
}
