"""What the market's supervisors can do, and the turns of the day."""
