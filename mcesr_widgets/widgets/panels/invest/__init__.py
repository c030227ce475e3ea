"""How much of it, and what to buy."""
