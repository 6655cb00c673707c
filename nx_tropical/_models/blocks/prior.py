"""What is expected of the six blocks before any path is looked at: the ensemble's estimates."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..._observations.edges import Edges, product_pairs
from ..._observations.kinds import WeightKind
from ..._observations.observations import Observations
from ..._observations.traits import Trait
from ..._runtime.parallel import Work
from ...factorization._annealing import FACTOR_SPANS, Span
from ..ensemble.fitting import fit_ensemble
from ..ensemble.model import Ensemble
from ..strength import offsets
from .layers import Layers

ONE_DEVIATION = 0.68  # the interval that reaches one standard deviation to either side


@dataclass(frozen=True, eq=False)
class Prior:
    centres: dict[Span, np.ndarray]  # of the three factors
    widths: dict[Span, np.ndarray]  # of their intervals, up to a factor for each block
    held_out: Edges  # for known weights, estimates that were made without them


def fit_background(
    observations: Observations, layers: Layers, rng: np.random.Generator, work: Work
) -> tuple[Ensemble, Edges]:
    """The ensemble, and its held-out estimates. Where the sets are roles, it is told of them."""
    roles = Trait("layer", layers.layer_of_nodes().astype(float), categorical=True)
    traits = (roles,) if layers.are_roles(observations.known) else ()
    return fit_ensemble(replace(observations, traits=traits, related=()), rng, work)


def ensemble_prior(
    ensemble: Ensemble, held_out: Edges, observations: Observations, layers: Layers, work: Work
) -> Prior:
    prior = Prior({}, {}, held_out)
    if layers.is_latent:
        return prior
    each = [product_pairs(layers.nodes[a], layers.nodes[b]) for a, b in FACTOR_SPANS]
    u, v = (np.concatenate(ends) for ends in zip(*each, strict=True))
    unrounded = replace(ensemble, kind=WeightKind("real", is_signed=ensemble.kind.is_signed))
    estimates = unrounded.estimate(observations, (u, v), calibrated=True, work=work)
    widths = np.ptp(np.array(estimates.bounds(ONE_DEVIATION)), axis=0)
    first = 0
    for a, b in FACTOR_SPANS:
        shape = (layers.sizes[a], layers.sizes[b])
        own = slice(first, first := first + shape[0] * shape[1])
        prior.centres[a, b] = estimates.values[own].reshape(shape)
        prior.widths[a, b] = widths[own].reshape(shape)
    return prior


def quick_prior(known: Edges, layers: Layers) -> Prior:
    """An offset for each node in each block, for when there is no time for an ensemble."""
    blocks = layers.block_of(*known.pairs)
    fitted = np.full(len(known), np.nan)
    for block in np.unique(blocks[blocks >= 0]):
        own = known[blocks == block]
        fitted[blocks == block] = offsets(own)(*own.pairs)
    prior = Prior({}, {}, replace(known, w=fitted)[blocks >= 0])
    for a, b in FACTOR_SPANS:
        pairs = product_pairs(layers.nodes[a], layers.nodes[b])
        own = known[blocks == layers.block_of(pairs[0][:1], pairs[1][:1])]
        centres = offsets(own if len(own) else known)(*pairs)
        prior.centres[a, b] = centres.reshape(layers.sizes[a], layers.sizes[b])
        prior.widths[a, b] = np.ones(prior.centres[a, b].shape)
    return prior
