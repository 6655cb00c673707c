"""What a node's traits and profiles say about its weight with each partner.

Each node has a ridge regression of its weights on its partners' descriptors. The regressions are
drawn to a common one, as far as the marginal likelihood says.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse
from scipy.special import softmax

from ..._observations.profiles import Profile
from ..._observations.traits import Trait
from .features import prefixed
from .learner import Description, Source, Training
from .likeness import DIMENSIONS, by_likeness, likeness

Descriptor: TypeAlias = Trait | Profile

COMPONENTS = 4  # of a profile, that the stack sees as they are
MOST_LEVELS = 12  # of a category, the commonest
FARTHEST = 6  # standard deviations, at which a quantity is cut off
MOST_VARIANCE = 32  # of all columns of one profile, beside 1 for a trait
MOST_PRODUCTS = 1e9  # that one fit may cost; past that, each descriptor keeps its first columns
PENALTIES = np.r_[np.geomspace(0.01, 1e5, 15), 1e30]


@dataclass(frozen=True, eq=False)
class ProfileSource(Source):
    """Estimates from the nodes whose profiles are alike."""

    profile: Profile

    @property
    def name(self) -> str:
        return self.profile.label

    @property
    def topic(self) -> str:
        return self.name

    @cached_property
    def _places(self) -> np.ndarray:
        """Two random nodes lie about 1 apart."""
        leading = self.profile.values[:, :DIMENSIONS]
        return np.asarray(leading / np.sqrt(2 * np.nanmean(leading**2, axis=0).sum()))

    def fixed(self, u: np.ndarray, v: np.ndarray, directed: bool) -> Description:
        leading = np.nan_to_num(self._places[:, :COMPONENTS])
        at_u, at_v = (
            {f"component {k + 1}": column for k, column in enumerate(leading[nodes].T)}
            for nodes in (u, v)
        )
        return Description({"likeness of profiles": likeness(self._places, u, v)}, at_u, at_v)

    def changing(self, known: Training, u: np.ndarray, v: np.ndarray) -> Description:
        at_u, at_v = by_likeness(known, self._places, u, v)
        return Description({}, prefixed("profile", at_u), prefixed("profile", at_v))


class Descriptors(NamedTuple):
    """The descriptors side by side, centred, with 0 for what a node lacks."""

    values: np.ndarray  # (nodes, columns)
    labels: np.ndarray  # (columns,)
    ranks: np.ndarray  # (columns,): the place of each among those of its descriptor

    @classmethod
    def of(cls, descriptors: Sequence[Descriptor], n: int) -> Descriptors:
        blocks = [_columns(each) for each in descriptors]
        widths = [block.shape[1] for block in blocks]
        return cls(
            values=np.hstack([np.empty((n, 0)), *blocks]).astype(np.float32).astype(float),
            labels=np.repeat(np.array([each.label for each in descriptors], str), widths),
            ranks=np.concatenate([np.empty(0), *map(np.arange, widths)]),
        )


def _columns(descriptor: Descriptor) -> np.ndarray:
    values = descriptor.values.astype(float)
    if isinstance(descriptor, Profile):
        variance = np.nanmean(values**2, axis=0).sum()
        return np.nan_to_num(values * np.sqrt(min(MOST_VARIANCE / variance, 1)))
    is_known = ~np.isnan(values)
    if descriptor.categorical:
        levels, times = np.unique(values[is_known], return_counts=True)
        common = levels[np.argsort(-times, kind="stable")[:MOST_LEVELS]]
        columns = 1.0 * (values[:, None] == common)
    else:
        columns = np.nan_to_num(values[:, None] / (np.nanmax(np.abs(values)) or 1))
    columns = (columns - columns[is_known].mean(axis=0)) * is_known[:, None]
    spread = np.sqrt(columns[is_known].var(axis=0).sum()) + 1e-12
    return np.asarray((columns / spread).clip(-FARTHEST, FARTHEST))


class NodeRegressions:
    """For each owner, a regression of its scores on the descriptors of its partners."""

    def __init__(
        self,
        owners: np.ndarray,
        partners: np.ndarray,
        scores: np.ndarray,
        descriptors: Descriptors,
        intercept_penalty: float,
    ) -> None:
        n = len(descriptors.values)
        counts = np.bincount(owners, minlength=n)
        self._used = _affordable(descriptors, partners, n_owners=int(np.count_nonzero(counts)))
        self._X = X = descriptors.values[:, self._used]
        self._slopes = np.zeros(X.shape)
        totals = np.bincount(owners, scores, n)
        shrinkage = 1 / (counts + intercept_penalty)
        self._intercepts = shrinkage * totals
        if not X.shape[1]:
            return

        own = np.flatnonzero(counts)
        ties = sparse.csr_array((np.ones(len(owners)), (owners, partners)), shape=(n, n))[own]
        sums = ties @ X
        means = sums * shrinkage[own, None]
        gram = np.stack([ties @ (X * column[:, None]) for column in X.T], axis=1)
        gram -= sums[:, :, None] * means[:, None, :]
        moments = (sparse.csr_array((scores, (owners, partners)), shape=(n, n))[own]) @ X
        moments -= means * totals[own, None]
        squares = (np.bincount(owners, scores**2, n) - shrinkage * totals**2)[own]

        pooled = (each.sum(axis=0, keepdims=True) for each in (gram, moments, squares, counts))
        [common] = _bayesian_ridge(*pooled)
        explained = np.einsum("ijk,k->ij", gram, common)
        squares += np.einsum("ij,j->i", explained - 2 * moments, common)
        departures = _bayesian_ridge(gram, moments - explained, squares, counts[own])
        self._slopes[:] = common
        self._slopes[own] += departures
        self._intercepts[own] -= np.einsum("ij,ij->i", means, self._slopes[own])

    def __call__(self, owners: np.ndarray, partners: np.ndarray) -> np.ndarray:
        scores = self._intercepts[owners]
        for slopes, column in zip(self._slopes.T, self._X.T, strict=True):
            scores += slopes[owners] * column[partners]
        return np.asarray(scores)

    def terms(self, owner: int, partner: int) -> np.ndarray:
        """(columns,): what each covariate adds to the score of one pair."""
        terms = np.zeros(len(self._used))
        terms[self._used] = self._slopes[owner] * self._X[partner]
        return terms


def _affordable(descriptors: Descriptors, partners: np.ndarray, n_owners: int) -> np.ndarray:
    """Which descriptors vary among the partners, as far as there is time for them."""
    is_partner = np.bincount(partners, minlength=len(descriptors.values)) > 0
    varying = np.flatnonzero(descriptors.values[is_partner].any(axis=0))
    most = min((MOST_PRODUCTS / len(partners)) ** (1 / 2), (MOST_PRODUCTS / n_owners) ** (1 / 3))
    used = np.zeros(len(descriptors.ranks), bool)
    used[varying[np.argsort(descriptors.ranks[varying], kind="stable")[: int(most)]]] = True
    return used


def _bayesian_ridge(
    gram: np.ndarray, moments: np.ndarray, squares: np.ndarray, counts: np.ndarray
) -> np.ndarray:
    """(regressions, columns): the posterior mean slopes of several ridge regressions.

    Each has a noise of its own. The prior over the penalties is the one that suits all together.
    """
    spectrum, axes = np.linalg.eigh(gram)
    turned = np.einsum("ijk,ij->ik", axes, moments)
    variances = spectrum.clip(0)[:, None, :] + PENALTIES[:, None]  # (regressions, penalties, axes)
    left = squares[:, None] - np.sum(turned[:, None, :] ** 2 / variances, axis=2)
    usual_noise = squares.sum() / counts.sum() + 1e-12
    log_likelihood = -0.5 * np.sum(np.log(variances / PENALTIES[:, None]), axis=2)
    log_likelihood -= 0.5 * (counts[:, None] + 1) * np.log(left.clip(0) + usual_noise)
    log_prior = np.full(len(PENALTIES), -np.log(len(PENALTIES)))
    for _ in range(10):
        expected = softmax(log_likelihood + log_prior, axis=1).sum(axis=0) + 1 / len(PENALTIES)
        log_prior = np.log(expected / expected.sum())
    posterior = softmax(log_likelihood + log_prior, axis=1)
    shrunk = turned * np.einsum("ip,ipk->ik", posterior, 1 / variances)
    return np.asarray(np.einsum("ijk,ik->ij", axes, shrunk))
