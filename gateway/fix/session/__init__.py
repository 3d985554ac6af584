"""The session protocol as a pure state machine: bytes and the time in, messages and bytes out."""
