"""Making one history of the draws of several waves.

What is not known of a pair's lasting bond is the same in every wave. So a Gaussian copula ties its
errors together, the more the fewer waves have measured it.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from ..._observations.edges import Pairs, pair_keys
from ..._observations.observations import Observations
from ..._observations.panel import Panel
from ..._runtime.parallel import Work
from ..distributions import Samples
from ..protocol import Estimates, Model, Randomness


@dataclass(frozen=True, eq=False)
class Coherent(Model):
    inner: Model
    panel: Panel
    number: int
    lasting: float  # the correlation of a pair's weights in two waves

    def learned_weights(self, pairs: Pairs) -> np.ndarray:
        return self.inner.learned_weights(pairs)

    def uses(self, label: str) -> bool:
        return self.inner.uses(label)

    def estimate(
        self, observations: Observations, pairs: Pairs, *, calibrated: bool, work: Work
    ) -> Estimates:
        found = self.inner.estimate(observations, pairs, calibrated=calibrated, work=work)
        if (inner := found.distribution) is None:
            return found
        lasting = Samples(inner.quantiles, lambda x: inner.draw(self._correlated(x, pairs)))
        return replace(found, distribution=lasting)

    def shared(self, pairs: Pairs) -> np.ndarray:
        """The part of each pair's error that is the same in every wave."""
        ends = self.panel.individuals_in(pairs, self.number)
        n_measured = np.nan_to_num(self.panel.pasts.counts.weights_of(*ends))
        return np.asarray(self.lasting / (n_measured * self.lasting + 1))

    def _correlated(self, randomness: Randomness, pairs: Pairs) -> Randomness:
        """The randomness of one wave, with a part that all waves of the history share."""
        panel = self.panel

        def lasting(
            pairs: Pairs, shared: np.ndarray, own: np.ndarray, for_ties: bool = False
        ) -> np.ndarray:
            ends = panel.individuals_in(pairs, self.number)
            keys = 2 * pair_keys(len(panel.nodes), panel.directed, *ends) + for_ties
            common = _normals(keys, randomness.history)
            return np.asarray(np.sqrt(shared) * common + np.sqrt(1 - shared) * own)

        def of_pairs(pairs: Pairs, for_ties: bool) -> np.ndarray:
            own = randomness.rng.standard_normal(len(pairs[0]))
            return lasting(pairs, self.shared(pairs), own, for_ties)

        # A node's error lasts as those of its pairs do. Its key is that of a loop.
        nodes = np.arange(len(randomness.of_nodes))
        ends = np.concatenate(pairs)
        sums = np.bincount(ends, np.tile(self.shared(pairs), 2), len(nodes))
        shared = sums / np.bincount(ends, minlength=len(nodes)).clip(1)
        of_nodes = lasting((nodes, nodes), shared, randomness.of_nodes)
        return randomness._replace(of_nodes=of_nodes, of_pairs=of_pairs)


def _normals(keys: np.ndarray, seed: int) -> np.ndarray:
    """A standard normal number that depends on the key and the seed alone, by SplitMix64."""
    bits = keys.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(seed)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    return np.asarray(ndtri(((bits >> np.uint64(12)) + 0.5) / 2.0**52))
