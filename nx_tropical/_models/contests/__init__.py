"""Chances of winning, from counted wins."""
