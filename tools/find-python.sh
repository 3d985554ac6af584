#!/bin/sh
# Prints the interpreter to build .venv with. A distribution's Python is built with profile-guided optimisation, and
# pyenv's by default is not, so the first choice is an optimised one that has the headers to compile against.
usable='import ensurepip, sys; assert sys.version_info >= (3, 11)'
tuned='import os, sysconfig as s
assert os.path.exists(s.get_path("include") + "/Python.h")
assert "--enable-optimizations" in s.get_config_var("CONFIG_ARGS") or sys.base_prefix == "/usr"'
for test in "$usable; $tuned" "$usable"; do
    for python in python3 /usr/bin/python3 python3.14 python3.13 python3.12 python3.11; do
        if "$python" -c "$test" 2>/dev/null; then
            echo "$python"
            exit 0
        fi
    done
done
echo "Lonja needs Python 3.11 or later, with its venv module" >&2
echo false
