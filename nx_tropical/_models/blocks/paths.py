"""Plausible factors, given that the weights between far layers are best paths.

With real inner nodes, each entry of G1, S and G2 is believed to lie near its measured weight, or
else near the ensemble's estimate. Annealing makes the products agree with what was measured of
them. Fits to perturbed priors then differ as far as the data leave the factors open.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._observations.edges import Edges, product_pairs
from ..._observations.kinds import WeightKind
from ..._observations.observations import Observations
from ..._observations.traits import Trait
from ..._runtime.parallel import Work
from ...factorization._annealed import FREE, free_annealer, typical_size
from ...factorization._annealing import (
    FACTOR_SPANS,
    PRODUCT_SPANS,
    SPANS,
    Annealer,
    Cooling,
    Frame,
    NormalPrior,
    Span,
)
from ...factorization._descent import Factors
from ...factorization._result import SIGNS, multiply
from ..ensemble.fitting import fit_ensemble
from ..ensemble.model import Ensemble
from ..learners.strength import offsets
from .partition import Layers

ONE_DEVIATION = 0.68  # the interval that reaches one standard deviation to either side

# Both were set on synthetic networks and three cities. The unit is the prior's usual error.
GUIDED = Cooling(hot=1.0, cold=0.01, bend=1, steps=360, rate=1.0, blur=0.3, huber=3.0)
PERTURBATION = (
    0.6  # standard deviations; a fit stops at the edge of what the data allow, so 1 is too far
)
USUAL_NOISE = 0.15  # of the prior's error in the products
LEAST_OWN = 0.5  # of a prior's error is taken for its own, however noisy the measurements are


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


@dataclass(frozen=True)
class Noise:
    """The standard deviations of a measurement."""

    of_factors: float
    of_products: float


@dataclass(frozen=True, eq=False)
class Paths:
    """The measurements between the layers, and what is needed to explain them as paths."""

    layers: Layers
    semiring: str
    measured: Edges
    prior: Prior
    steps: int  # of one cooling
    noise: Noise = Noise(0.0, 0.0)

    @cached_property
    def prior_errors(self) -> dict[Span, float]:
        """The root-mean-square error of the prior, in the blocks where it is known."""
        errors = self.measured.w - self.prior.held_out.weights_of(*self.measured.pairs)
        blocks = self.layers.block_of(*self.measured.pairs)
        found = {span: errors[(blocks == k) & ~np.isnan(errors)] for k, span in enumerate(SPANS)}
        return {span: _deviation(own) or self._least for span, own in found.items() if len(own)}

    @cached_property
    def _least(self) -> float:
        return 1e-6 * typical_size(self.measured.w) or 1.0

    def usual_error(self, spans: tuple[Span, ...]) -> float:
        errors = [error for span, error in self.prior_errors.items() if span in spans]
        return float(np.mean(errors or [*self.prior_errors.values()] or [self._least]))

    def with_usual_noise(self) -> Paths:
        """These paths with the noise that is assumed until a trial has measured it."""
        noise = USUAL_NOISE * self.usual_error(PRODUCT_SPANS)
        return replace(self, noise=Noise(noise, noise))

    def fitted_to(self, measured: Edges) -> Paths:
        """These paths with fewer measurements. The prior's errors stay what they are."""
        fewer = replace(self, measured=measured)
        vars(fewer)["prior_errors"] = self.prior_errors
        return fewer

    @cached_property
    def beliefs(self) -> dict[Span, NormalPrior]:
        """The normal prior of each block, in max-plus terms."""
        sign = SIGNS[self.semiring]
        known = {span: self.layers.block(self.measured, span) for span in SPANS}
        beliefs = {
            span: NormalPrior(sign * known[span], self.noise.of_products)
            for span in PRODUCT_SPANS
            if not np.isnan(known[span]).all()
        }
        for span in FACTOR_SPANS:
            centre, deviation = self._of_factor(span, known[span])
            beliefs[span] = NormalPrior(sign * centre, deviation)
        for span in FACTOR_SPANS:
            if np.isnan(known[span]).all():
                beliefs[span] = self._of_unmeasured_factor(span, beliefs)
        return beliefs

    def _of_factor(self, span: Span, known: np.ndarray) -> NormalPrior:
        """A measurement and the prior's estimate without it, each weighed by its precision."""
        held_out = self.layers.block(self.prior.held_out, span)
        centre = np.where(np.isnan(held_out), self.prior.centres[span], held_out)
        error = self.prior_errors.get(span, self.usual_error(FACTOR_SPANS))
        widths = self.prior.widths[span] + 0.1 * (self.prior.widths[span].mean() or 1)
        total = widths / widths.mean()  # as is the noise, in units of the error
        noise = min(self.noise.of_factors / error, 1.0)
        own = np.maximum(total**2 - noise**2, (LEAST_OWN * total) ** 2)
        measurement_weight = np.where(np.isnan(known), 0, own / (own + noise**2))
        return NormalPrior(
            centre + measurement_weight * np.nan_to_num(known - centre),
            error * np.sqrt((1 - measurement_weight) * own),
        )

    def _of_unmeasured_factor(self, span: Span, beliefs: dict[Span, NormalPrior]) -> NormalPrior:
        """The prior of a factor without a measurement, whose level the products give."""
        flat = np.zeros(beliefs[span].centre.shape)
        factors = [flat if other == span else beliefs[other].centre for other in FACTOR_SPANS]
        for first, last in reversed(PRODUCT_SPANS):
            if (first, last) in beliefs and first <= span[0] < last:
                excess = beliefs[first, last].centre - multiply(factors[first:last])
                level = np.nanmedian(excess)
                spread = max(typical_size(excess - level), self.usual_error(FACTOR_SPANS))
                return NormalPrior(flat + level - 2 * spread, 2 * spread)
        return NormalPrior(beliefs[span].centre, typical_size(self.measured.w))

    def annealer(self, rng: np.random.Generator, perturbation: float = PERTURBATION) -> Annealer:
        """An annealer for perturbed priors.

        With a negative `perturbation`, the same random numbers move the beliefs the other way.
        """
        if self.layers.is_latent:
            R = SIGNS[self.semiring] * self.layers.block(self.measured, (0, 3))
            return free_annealer(R, self.layers.sizes[1:3], None, rng)[0]
        perturbed = {
            span: NormalPrior(
                centre + perturbation * deviation * rng.standard_normal(centre.shape), deviation
            )
            for span, (centre, deviation) in self.beliefs.items()
        }
        start = tuple(perturbed[span].centre for span in FACTOR_SPANS)
        levels = tuple(float(np.median(factor)) for factor in start)
        return Annealer(start, perturbed, Frame(self.usual_error(FACTOR_SPANS), levels))

    def annealers(self, seed: int, numbers: range) -> list[Annealer]:
        """Annealers of a series, in which every second is perturbed against the one before."""
        if self.layers.is_latent:
            return [self.annealer(np.random.default_rng([seed, k])) for k in numbers]
        return [
            self.annealer(np.random.default_rng([seed, k // 2]), PERTURBATION * (-1) ** k)
            for k in numbers
        ]

    @property
    def cooling(self) -> Cooling:
        return replace(FREE if self.layers.is_latent else GUIDED, steps=self.steps)

    def factors(self, fit: tuple[int, int]) -> Factors:
        """One fit's factors, in the semiring's terms. `fit` is a seed and a serial number."""
        seed, number = fit
        [annealer] = self.annealers(seed, range(number, number + 1))
        return tuple(SIGNS[self.semiring] * factor for factor in annealer.cooled(self.cooling))


def _deviation(errors: np.ndarray) -> float:
    largest = np.abs(errors).max() or 1.0
    return float(largest * np.sqrt(np.mean((errors / largest) ** 2)))
