"""Questions about the venue. Answers are copies, so a caller can change nothing."""
