"""The FIX port: the only part of the FIX engine that touches sockets.

The `Acceptor` in `listener` accepts each socket, with `tls` if it is configured, and gives it a `SocketConnection`.
That waits for the first message, for a limited time. The `Authenticator` checks it: the password is hashed on another
thread, and `backoff` delays whoever keeps guessing. A sound Logon attaches the socket to its session's `FixConnection`.

From then on the socket only buffers what arrives, and wakes the engine, which processes it in its next turn. Once the
turn is committed, the engine hands back what is to be sent, and the `Sender` writes it at the pace at which the member
reads. A member that sends too fast is slowed by TCP, because its socket is left unread. One that stops reading is
disconnected, and gets what it missed by resend.
"""
