"""The central counterparty: positions, margin, guarantees, expiry and default."""
