"""FIX itself: the codec, the dictionaries and the session protocol. It knows no socket, no clock and no venue.

On the way in, `framing` cuts a stream of bytes into frames by BodyLength and CheckSum, and skips what is garbled.
`parser` turns a frame into a `Message`, and validates it against the `dictionary` of its version: `structure` checks
its sequence of tags, and `values` checks each value. An invalid message is still returned, with a `Fault` that becomes
its Reject. The `session` package then decides whether it is the next one to process.

There are two ways out. `writer` takes a mapping of tags to values and puts it in the dictionary's order, which suits
most messages. `builder` writes fields straight into bytes, for the few messages that are sent all the time. For a
member whose dictionary lacks the extension packs, `dictionary_filter` then takes out what it would reject.

Most of the package is compiled. The loops over single bytes are all in `byte_ops`, which also has a way to do each
that is quick without a compiler. `explain` stands apart: it puts any message into words for people.
"""
