"""The paper's data, and simulated networks for examples that must run offline."""

from ._ants import ant_colony, ant_contacts
from ._examples import write_examples
from ._journeys import simulated_journeys
from ._synthetic import simulated_society, synthetic_matrix, synthetic_network

__all__ = [
    "ant_colony",
    "ant_contacts",
    "simulated_journeys",
    "simulated_society",
    "synthetic_matrix",
    "synthetic_network",
    "write_examples",
]
