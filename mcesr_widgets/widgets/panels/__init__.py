"""Each panel draws the state, and knows no other panel."""
