"""The `meff` sample in motion: its members, the prices of its underlyings, and its collateral."""
