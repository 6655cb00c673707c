"""Learning from those rounds how to estimate, and how wrong the estimates are."""
