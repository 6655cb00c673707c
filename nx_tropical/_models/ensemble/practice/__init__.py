"""Rounds that hide known weights, in the shape of the real gaps."""
