"""Regressions over the draws: their terms, their standard errors, and Rubin's rules."""
