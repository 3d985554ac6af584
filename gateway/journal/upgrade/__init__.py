"""Bringing a journal of format 1 to format 2. Nothing outside this package reads format 1.

Every old batch becomes a new one with the same number, marked as upgraded. `format1` reads the old files, `convert` and
`records` convert what they hold, and `folder` and `stream` put the result in the old one's place.
"""
