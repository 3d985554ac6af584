"""Quote-driven markets: makers' proposals, named screens, and the duties that come with them."""
