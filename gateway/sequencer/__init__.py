"""The turn: inputs are numbered, applied and committed, and only then answered."""
