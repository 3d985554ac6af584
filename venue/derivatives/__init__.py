"""Listed derivatives: their series, their underlyings and their prices."""
