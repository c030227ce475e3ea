"""The parts of a walk-forward."""
