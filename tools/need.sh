#!/bin/sh
# Installs the named Debian packages, unless a command or a package of that name is there already.
set -eu
PATH="$PATH:/usr/sbin"
missing=""
for name in "$@"; do
    if ! command -v "$name" >/dev/null && ! dpkg -s "$name" 2>/dev/null | grep -q "ok installed"; then
        missing="$missing $name"
    fi
done
[ -z "$missing" ] && exit 0
if ! command -v apt-get >/dev/null; then
    echo "Please install:$missing" >&2
    exit 1
fi
as_root=""
[ "$(id -u)" = 0 ] || as_root=sudo
echo "Installing:$missing"
$as_root apt-get update -qq
# shellcheck disable=SC2086
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing >/dev/null
