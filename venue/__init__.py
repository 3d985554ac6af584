"""The rules of the markets: a command and the time in, events out. No FIX, files, threads or wall clock."""
