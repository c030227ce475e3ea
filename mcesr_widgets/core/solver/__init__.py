"""The critical line algorithm, and the chain of arcs that it traces."""
