"""What every learner offers: it is fitted to some edges, and then gives named columns for pairs."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, TypeAlias, TypeVar, cast

import numpy as np

from ..._observations.edges import Edges, Pairs
from ..._observations.patterns import Fold
from ..accounts import ENDS, PARTNERS
from .features import Feature, Features, Role, averaged, estimate, prefixed, prior_of, role_of
from .strength import PRIOR_EDGES, NodeEffects, strength

Derived = TypeVar("Derived")

#: From the two ends of some pairs to one or more named estimates of their weights.
Estimator: TypeAlias = Callable[[np.ndarray, np.ndarray], Features]


class Partners(NamedTuple):
    """Each node's known weights in a row, in random order. A digraph has a row for each role."""

    start: np.ndarray  # (rows + 1,)
    partner: np.ndarray  # (2 · edges,), as are the next two
    weight: np.ndarray
    expected: np.ndarray  # by the strengths of the two nodes


class Training:
    """The edges that one fold keeps, and what several learners derive from them."""

    def __init__(
        self,
        edges: Edges,
        *,
        signed: bool,
        sample_weight: np.ndarray | None = None,
        seed: int = 0,
        fold: Fold | None = None,
    ) -> None:
        self.edges = edges
        self.signed = signed
        self.sample_weight = sample_weight
        self.seed = seed
        self.fold = fold  # that left these edges, if one did
        self.shift = edges.n if edges.directed else 0  # of a node's row as a target
        self._derived: dict[Callable[..., Any], Any] = {}

    @cached_property
    def strength(self) -> NodeEffects:
        return strength(self.edges, signed=self.signed)

    @cached_property
    def expected(self) -> np.ndarray:
        """Each edge's weight as the strengths of its ends would have it."""
        return self.strength(*self.edges.pairs)

    @cached_property
    def _rows(self) -> np.ndarray:
        return np.r_[self.edges.u, self.edges.v + self.shift]

    @cached_property
    def _degrees(self) -> np.ndarray:
        return np.bincount(self._rows, minlength=self.edges.n + self.shift)

    @cached_property
    def row_means(self) -> np.ndarray:
        """Each row's mean weight, shrunk to the overall mean."""
        totals = np.bincount(self._rows, np.tile(self.edges.w, 2), len(self._degrees))
        return (totals + PRIOR_EDGES * self.strength.level) / (self._degrees + PRIOR_EDGES)

    @cached_property
    def partners(self) -> Partners:
        edges = self.edges
        shuffled = np.random.default_rng(0).permutation(len(self._rows))
        order = shuffled[np.argsort(self._rows[shuffled], kind="stable")]
        return Partners(
            start=np.r_[0, np.cumsum(self._degrees)],
            partner=np.r_[edges.v, edges.u][order].astype(np.int32),
            weight=np.tile(edges.w, 2)[order].astype(np.float32),
            expected=np.tile(self.expected, 2)[order].astype(np.float32),
        )

    def derived(self, make: Callable[[Training], Derived]) -> Derived:
        """``make(self)``, made once for all batches of pairs."""
        if make not in self._derived:
            self._derived[make] = make(self)
        return cast(Derived, self._derived[make])

    def adjusted(
        self,
        base: np.ndarray,
        found: np.ndarray,
        expected: np.ndarray,
        count: np.ndarray,
        prior: float,
    ) -> np.ndarray:
        """`base`, moved as far as the sum `found` of `count` weights exceeds `expected`."""
        if self.signed:
            return base + (found - expected) / (count + prior)
        return base * (found + prior) / (expected + prior)

    def scaled(self, base: np.ndarray, own: np.ndarray, usual: np.ndarray) -> np.ndarray:
        """`base`, moved as far as a mean weight `own` exceeds the mean weight `usual`."""
        return base + own - usual if self.signed else base * own / (usual + 1e-9)


class Description(NamedTuple):
    pair: Features
    at_u: Features
    at_v: Features


class Query(NamedTuple):
    """Pairs to describe."""

    u: np.ndarray
    v: np.ndarray
    directed: bool
    u_is_thin: np.ndarray | None = None  # given if each pair has an end of which little is known

    def arranged(self, description: Description, *, by_role: bool = False) -> Features:
        """One set of features. In an undirected pair with no thin end, neither end comes first."""
        pair, at_u, at_v = description
        if self.u_is_thin is not None:
            names = ("thin role", "other role") if by_role else ("thin", "other")
            first = {name: np.where(self.u_is_thin, at_u[name], at_v[name]) for name in at_u}
            second = {name: np.where(self.u_is_thin, at_v[name], at_u[name]) for name in at_u}
            second = {_beside_thin(name): column for name, column in second.items()}
        elif self.directed:
            names = ("as source", "as target") if by_role else ("source", "target")
            first = at_u
            second = at_v
        else:
            names = ("lower", "higher")
            first = {name: np.minimum(at_u[name], at_v[name]) for name in at_u}
            second = {name: np.maximum(at_u[name], at_v[name]) for name in at_u}
        features = pair | prefixed(names[0], first) | prefixed(names[1], second)
        return {name: column.astype(np.float32, copy=False) for name, column in features.items()}


def _beside_thin(name: str) -> str:
    """The feature's name beside a thin end, where its partner's mean weight is an estimate."""
    return estimate(name) if role_of(name) == Role.OWN_MEAN else name


#: A fitted learner: from some pairs to its columns for them.
Predictor: TypeAlias = Callable[[Query], Features]


class Learner(ABC):
    """Anything that is fitted to known weights and then describes pairs or guesses at them."""

    #: Whether a fit depends on the seed, and so has to be kept. Others are made again on use.
    is_random: ClassVar[bool] = False

    @property
    @abstractmethod
    def name(self) -> str:
        """The source of its features."""

    @abstractmethod
    def fit(self, training: Training) -> Predictor: ...

    def static(self, query: Query) -> Features:
        """The columns that do not depend on which weights are known."""
        return {}

    @property
    def topic(self) -> str:
        """The part of an explanation that it speaks for."""
        return PARTNERS

    def uses(self, label: str) -> bool:
        """Whether it rests on a trait or related network without being named after it."""
        return False


class Case(NamedTuple):
    """A pair that is being explained, and the training edges behind its features."""

    pair: Pairs
    trainings: Sequence[Training]


class Source(Learner):
    """A learner that describes a pair and each of its ends. Its columns begin with its name."""

    @abstractmethod
    def changing(self, known: Training, u: np.ndarray, v: np.ndarray) -> Description:
        """The features that depend on which weights are known."""

    def fixed(self, u: np.ndarray, v: np.ndarray, directed: bool) -> Description:
        """The features that do not depend on them."""
        return Description({}, {}, {})

    def fit(self, training: Training) -> Predictor:
        return lambda query: self._named(query, self.changing(training, query.u, query.v))

    def static(self, query: Query) -> Features:
        return self._named(query, self.fixed(query.u, query.v, query.directed))

    def causes(self, name: str, ends: float, rest: float, case: Case) -> dict[str, float]:
        """A feature's departure from its usual value, by the parts of an explanation.

        `ends` is what all pairs of the two ends share, and `rest` what is left.
        """
        return {ENDS: ends + rest} if self.topic == ENDS else {ENDS: ends, self.topic: rest}

    def _named(self, query: Query, description: Description) -> Features:
        return prefixed(self.name, query.arranged(description), is_source=True)


class Baseline(Source):
    """A plain estimator. Its few settings are learned once, and are all that is saved of it."""

    @abstractmethod
    def fitted(self, known: Training) -> Estimator: ...

    @property
    def topic(self) -> str:
        return ENDS

    def changing(self, known: Training, u: np.ndarray, v: np.ndarray) -> Description:
        found = known.derived(self.fitted)(u, v)
        columns: Features = {
            Feature(name, Role.BASELINE, prior=prior_of(name)): found[name] for name in found
        }
        return Description(columns, {}, {})


def predict(learners: Sequence[Learner], trainings: Sequence[Training], query: Query) -> Features:
    """The learners' columns, averaged over their fits to several sets of training edges."""

    def columns(training: Training) -> Features:
        found: Features = {}
        for learner in learners:
            found |= learner.fit(training)(query)
        return found

    features = averaged(map(columns, trainings))
    for learner in learners:
        features |= learner.static(query)
    return features
