"""The running process: a node with its listeners and its console."""
