"""The units, and the few types that every other package uses."""
