"""The ways of trading, each a TradingMode."""
