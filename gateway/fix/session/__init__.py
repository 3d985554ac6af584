"""The FIX session protocol, without I/O: bytes and the time go in, and messages and bytes come out.

A `Session` lasts from one connection to the next. It owns the two sequence numbers, numbers each message that the venue
sends, and gathers its traffic for the journal. A `FixConnection` lasts from a Logon to a disconnect, and moves through
the table in `states`. Its owner feeds it bytes, calls `next_message` for each application message in sequence, and
calls `tick` for its timers. It checks each `header`, keeps early messages in a `Gap` until those before them have come,
and answers the session layer's own messages.

Nothing here writes to a socket or a disk. What is to be sent waits in the connection's `Outbox`, and the
`SessionContext` lists the sessions and outboxes that have changed, so that the gateway can first commit and then send.
A ResendRequest puts a `Resend` in the outbox, which is later fed the stored messages a piece at a time.

docs/fix-session.md describes the protocol for a newcomer.
"""
