"""Nothing leaves the venue before it is here.

The journal is a log of batches, one SQLite file a day, written with one fsync for each turn. A view beside it, built
from the log by a second thread, holds what is live and indexes the rest.
"""
