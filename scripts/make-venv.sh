#!/bin/sh
# Makes .venv with the given Python. Debian ships the venv module in a package of its own.
set -eu

[ -x .venv/bin/pip ] && exit 0
if ! "$1" -c "import sys; sys.exit(sys.version_info < (3, 11))"; then
    echo "gmr-audit needs Python 3.11 or newer. Name one: make PYTHON=python3.12" >&2
    exit 1
fi
"$1" -c "import ensurepip" 2>/dev/null || sh scripts/install-system.sh python3-venv
"$1" -m venv .venv
