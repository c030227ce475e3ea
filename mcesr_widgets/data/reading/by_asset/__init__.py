"""Tables of figures about assets that are known already: forecasts, market weights and scores."""
