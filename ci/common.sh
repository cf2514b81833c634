# Sourced by the other scripts: stops at the first failure, and works in the project's root.
set -Eeuo pipefail
trap 'echo "${BASH_SOURCE[0]}:$LINENO: failed: $BASH_COMMAND" >&2' ERR
cd "$(dirname "${BASH_SOURCE[0]}")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_ROOT_USER_ACTION=ignore PIP_NO_WARN_SCRIPT_LOCATION=0
unset PYTHONDONTWRITEBYTECODE # under an emulator, compiling each import anew is slow

# Downloaded Pythons and tools are kept from run to run if SHARITH_CI_CACHE names a folder.
cache=$(realpath -m "${SHARITH_CI_CACHE:-$scratch/cache}")
mkdir -p "$cache"

# The C core without its Python binding.
core=(csrc/lexer.c csrc/compiler.c csrc/machine.c csrc/columns/*.c)
warnings=(-std=c11 -Wall -Wextra -Wconversion -Wvla -Werror)
# With their functions forced inline, the instrumented kernels take over ten minutes to compile.
sanitizers=(-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
    -Dalways_inline=noinline)
c_core_only=(-k 'not [python and not -python and not [generated')

step() { printf '\n== %s (at %d s)\n' "$*" "$SECONDS"; }

apt_install() {
    local installed as_root=()
    installed=$(dpkg-query -W -f '${db:Status-Status}\n' "$@" 2>/dev/null | grep -cx installed || true)
    ((installed < $#)) || return 0
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq -y --no-install-recommends "$@" >/dev/null
}

need_history() {
    [[ $(git rev-parse --is-shallow-repository) == false ]] && return
    echo "$0: this needs a clone with its whole history: run git fetch --unshallow" >&2
    exit 1
}

# cached NAME MAKER ARGUMENT...: runs MAKER FOLDER ARGUMENT..., unless $cache/NAME is its work.
cached() {
    local folder=$cache/$1 recipe=${*:2}
    [[ -f $folder.recipe && $(<"$folder.recipe") == "$recipe" ]] && return
    rm -rf "$folder" "$folder.recipe"
    "$2" "$folder" "${@:3}"
    echo "$recipe" >"$folder.recipe"
}

# debian_apt RELEASE ARGUMENT...: apt-get on another release of Debian, which installs nothing here.
debian_apt() {
    local mirror kind=deb apt=$scratch/apt-$1
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
    mkdir -p "$apt"/{lists,archives}/partial
    [[ $2 != source ]] || kind=deb-src
    echo "$kind [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $1 main" >"$apt/sources.list"
    local options=(-qq -o Dir::Etc::sourcelist="$apt/sources.list" -o Dir::Etc::sourceparts=-
        -o Dir::State::lists="$apt/lists" -o Dir::State::status=/dev/null -o Dir::Cache="$apt")
    apt-get "${options[@]}" update
    apt-get "${options[@]}" "${@:2}"
}

# Makes the folder, with the program bash5.3 in it.
debian_bash() {
    mkdir -p "$1" "$scratch/bash"
    (cd "$scratch/bash" && debian_apt "$2" download bash-static && dpkg -x bash-static*.deb .)
    mv "$scratch/bash/usr/bin/bash-static" "$1/bash5.3"
}

add_bash_5_3() {
    cached bash-5.3 debian_bash forky
    PATH=$cache/bash-5.3:$PATH
}

conda_environment() { micromamba create -y -p "$1" -c conda-forge "${@:2}" >/dev/null; }

pip_environment() {
    python3 -m venv "$1"
    "$1/bin/pip" install -q "${@:2}"
}

# reinstall WHAT PYTHON...: a cached environment may hold another build with the same version.
reinstall() {
    "${@:2}" -m pip uninstall -qq -y sharith
    "${@:2}" -m pip install -q --no-compile "$1"
}

# Sets $wheel, which is built only if SHARITH_WHEEL does not name one of this tree.
need_wheel() {
    if [[ -z ${SHARITH_WHEEL:-} ]]; then
        cached wheel-tools pip_environment --upgrade pip
        copy_project "$scratch/wheel"
        SHARITH_BACKEND=c "$cache/wheel-tools/bin/pip" wheel -q --no-deps -w "$scratch/dist" "$scratch/wheel"
        export SHARITH_WHEEL=$(echo "$scratch"/dist/sharith-*-abi3-*.whl)
    fi
    wheel=$SHARITH_WHEEL
}

# Sets $python to one that has the wheel, and all that the tests need.
need_test_environment() {
    need_wheel
    cached tests pip_environment --no-compile pytest-xdist
    python=$cache/tests/bin/python
    reinstall "${wheel}[test]" "$python"
}

# need_python VERSION: sets $python to that CPython, with the wheel and what the light set needs.
need_python() {
    local abi=cpython
    [[ $1 == 3.1[0-2] ]] || abi=cp${1/./} # and not the build without the GIL
    need_wheel
    cached "python-$1" conda_environment "python=$1.*=*_$abi" pip
    python=$cache/python-$1/bin/python
    "$python" -m pip install -q --no-compile pytest-xdist
    reinstall "${wheel}[test-light]" "$python"
}

# Goes on in a folder with what cibuildwheel gives the tests, and so without the source.
enter_test_sources() {
    local sources
    read -ra sources < <(python3 -c 'import tomllib
print(*tomllib.load(open("pyproject.toml", "rb"))["tool"]["cibuildwheel"]["test-sources"])')
    mkdir "$scratch/tests"
    cp -r "${sources[@]}" "$scratch/tests"
    cd "$scratch/tests"
}

check_size() {
    echo "${1##*/}: $(($(wc -c <"$1") / 1000)) KB"
    (($(wc -c <"$1") <= 500000))
}

# check_warnings PYTHON FLAG...: compiles every C file of the product, with gcc and with clang.
check_warnings() {
    local compiler headers
    headers=$("$1" -c 'import sysconfig; print(sysconfig.get_path("include"))')
    for compiler in gcc clang; do
        find csrc -name '*.c' | xargs -n1 -P"$(nproc)" \
            "$compiler" "${warnings[@]}" "${@:2}" -O2 -Icsrc -isystem "$headers" -S -o /dev/null
    done
}

# cffi refuses an isolated subinterpreter, which has to get the fallback.
check_isolated_subinterpreter() {
    SHARITH_BACKEND=auto "$1" - <<'END'
from concurrent import interpreters
import sharith
assert sharith.BACKEND == "c"
interpreter = interpreters.create()
interpreter.exec("import sharith; assert (sharith.BACKEND, sharith.evaluate('6*7')) == ('python', 42)")
interpreter.close()
END
}

copy_project() {
    mkdir "$1"
    tar c --exclude={'*.so','*.egg-info',__pycache__} pyproject.toml setup.py README.md CHANGELOG.md \
        MANIFEST.in ci csrc docs src tests | tar x -C "$1"
}

# Goes on in a copy of the project, so that a special build leaves the checkout alone.
enter_copy() {
    copy_project "$scratch/project"
    cd "$scratch/project"
}
