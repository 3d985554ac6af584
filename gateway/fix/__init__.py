"""FIX itself: framing, dictionaries, validation and the session protocol. No sockets, no clock, no venue."""
