"""`lonja demo`: a sample venue that never closes, and the simulated members that trade on it."""
