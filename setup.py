"""Carries the sample markets and the FIX dictionaries into the wheel, from their one place in the repository."""

from setuptools import find_packages, setup

DATA = {"gateway.data.config": "config", "gateway.data.fix_specs": "fix_specs"}

setup(
    packages=[*find_packages(include=["venue*", "gateway*"]), *DATA],
    package_dir=DATA,
    package_data={"": ["**/*.csv", "**/*.toml", "**/*.xml", "**/*.txt", "**/*.sql", "static/**/*", "py.typed"]},
)
