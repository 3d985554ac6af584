"""What every trading mode shares: the clock, listings, firms, price bands, and the gate."""
