"""Weights that are rates, each known only as well as the observation behind it allows."""
