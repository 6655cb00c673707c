"""The tropical tri-factorizations that an ensemble is made of."""
