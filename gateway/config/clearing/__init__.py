"""What a market with a central counterparty adds to a configuration."""
