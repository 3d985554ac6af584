"""Certification of a member's engine: a private venue, a tap on the member's line, and a checklist."""
