#!/bin/sh
# Installs R if it is missing, or says how. With arguments, installs those Debian packages.
set -eu

if [ $# -eq 0 ]; then
    command -v R >/dev/null && exit 0
    [ -x "${R_HOME:-}/bin/R" ] && exit 0
    if ! command -v apt-get >/dev/null; then
        echo "R is missing. Install it, then run make again:" >&2
        python3 -c "import runpy; print('   ', runpy.run_path('gmr_r/installation.py')['install_command']())" >&2
        exit 1
    fi
    set -- r-base-core r-cran-matrix r-cran-optimx
fi

if [ "$(id -u)" -eq 0 ]; then
    admin=
elif sudo -n true 2>/dev/null; then
    admin=sudo
else
    echo "This needs an administrator. Run the following, then run make again:" >&2
    echo "    sudo apt-get update && sudo apt-get install $*" >&2
    exit 1
fi
echo "Installing $*"
$admin apt-get update -qq
$admin env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
