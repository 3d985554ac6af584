"""What the operator configures: instruments, participants, markets and their calendars."""
