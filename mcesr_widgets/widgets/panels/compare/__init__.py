"""How the portfolios differ."""
