"""Nothing leaves the venue before it is here.

The journal is a log of batches, each of which names the hash of the one before. It has one file a day, written with one
sync for each commit. A view beside it, built from the log by a second thread, holds what is live and indexes the rest.

To learn how the log works, read `chain`, `frame`, `segment`, `log_writer`, `tail` and `recovery`, in that order.
docs/journal.md describes the bytes.
"""
