"""The odds of a missed tie in formats 2 to 4, from a stack that learned on rounds of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..._models.ensemble.model import batches
from ..._models.learners.features import Features, prefixed
from ..._models.learners.learner import Query, Source, Training, predict
from ..._models.learners.members import Member, Members
from ..._models.learners.neighbourhoods import Surroundings
from ..._models.links.model import Odds
from ..._models.stack.stack import Stack
from ..._observations.edges import Edges, Pairs, subset
from ..._observations.patterns import FOLDS, RandomFolds
from ..._runtime.parallel import Work
from .. import edges_schema, ensemble_schema, learner_schema, stack_schema
from ..archive import Document
from ..record import Record
from .similar import SimilarPartners

SURE = 1.05  # a calibrated share of 1 is taken for odds of 20, since it rests on few rows
LEAST_SHARE = 1e-4  # so that no pair is ruled out
PAIRS_AT_ONCE = 20_000  # whose common neighbours are counted together


@dataclass(frozen=True, eq=False)
class Sampling:
    """Half of a sample is uniform, and half joins the ends of random two-step paths.

    Most missed ties close a triangle, and a uniform sample of a sparse graph has few such pairs.
    """

    ties: Edges
    per_pair: float  # how often a given pair is expected among the uniform draws
    per_path: float  # and among the others, for each common neighbour

    @cached_property
    def _adjacency(self) -> sparse.csr_array:
        edges = self.ties.undirected()
        half = sparse.csr_array((np.ones(len(edges)), edges.pairs), shape=(edges.n, edges.n))
        return half + half.T

    def inclusion(self, pairs: Pairs) -> np.ndarray:
        """Each pair's chance of being in a sample."""
        draws = np.full(len(pairs[0]), self.per_pair)
        for first in range(0, len(draws) if self.per_path else 0, PAIRS_AT_ONCE):
            part = slice(first, first + PAIRS_AT_ONCE)
            u, v = subset(pairs, part)
            draws[part] += self.per_path * (self._adjacency[u] * self._adjacency[v]).sum(axis=1)
        return -np.expm1(-draws)


@dataclass(frozen=True, eq=False)
class View:
    """The network as it looks with one fold of its ties missed."""

    ties: Training  # the others, with their weights
    matrix: Training  # ones for those, and zeros


@dataclass(frozen=True, eq=False)
class Network:
    """What the rounds work on."""

    ties: Edges  # with weights of mean size 1
    zeros: Edges  # all other pairs, or a sample
    among_zeros: np.ndarray  # (ties,): whether a missed tie would be in that sample
    folds: RandomFolds

    def matrix(self, round_: int) -> Edges:
        """Ones and zeros, in which a round's missed ties look like any other non-edge."""
        missed = self.folds.left_out(round_) & (len(self.ties) > 1)
        ones = self.ties.only(self.ties[~missed].pairs)
        return ones.plus(self.zeros.pairs, 0.0).plus(
            self.ties[missed & self.among_zeros].pairs, 0.0
        )

    def view(self, round_: int) -> View:
        ties = Training(self.folds.training(self.ties, round_), signed=self.ties.range[0] < 0)
        return View(ties, Training(self.matrix(round_), signed=False))


def describe(views: Sequence[View], sources: Sequence[Source], pairs: Pairs) -> Features:
    query = Query(*pairs, views[0].ties.edges.directed)
    of_ties = predict([Surroundings(), SimilarPartners()], [view.ties for view in views], query)
    of_matrix = predict(
        [Surroundings(), SimilarPartners(), *sources], [view.matrix for view in views], query
    )
    return of_matrix | prefixed("among ties", of_ties)


@dataclass(frozen=True, eq=False, kw_only=True)
class OddsOfRounds(Odds):
    """How much more a pair looks like a missed tie than like any non-edge, up to a factor."""

    network: Network
    members: tuple[Member, ...]
    sources: tuple[Source, ...]
    stack: Stack
    sampling: Sampling

    def __call__(self, pairs: Pairs, work: Work) -> np.ndarray:
        views = work.run(Network.view, self.network, range(FOLDS), local=True)
        parts = [subset(pairs, batch) for batch in batches(np.arange(len(pairs[0])))]
        shares = work.run(self._shares, views, parts, label="Estimating", local=True)
        share = np.concatenate([np.empty(0), *shares])
        return (share + LEAST_SHARE) / (SURE - share) * self.sampling.inclusion(pairs)

    def _shares(self, views: list[View], pairs: Pairs) -> np.ndarray:
        """The share of missed ties among the rows of the stack that look like each pair."""
        sources = [source for source in self.sources if self.stack.uses(source.name)]
        features = describe(views, sources, pairs)
        features |= Members(self.members, (0.0, 1.0))(Query(*pairs, self.network.ties.directed))
        return self.stack.estimate(features)[0] / self.stack.scale.limits.largest

    def chance(self, expected: np.ndarray) -> np.ndarray:
        return np.asarray(-np.expm1(-expected))

    def document(self) -> Document:
        return {
            "ties": edges_schema.encode(self.network.ties),
            "zeros": edges_schema.encode(self.network.zeros),
            "among_zeros": self.network.among_zeros,
            "folds": self.network.folds.numbers,
            "members": [ensemble_schema.encode_member(member) for member in self.members],
            "sources": [learner_schema.encode(source) for source in self.sources],
            "calibration": stack_schema.encode(self.stack),
            "per_pair": self.sampling.per_pair,
            "per_path": self.sampling.per_path,
        }

    @classmethod
    def decode(cls, record: Record, n: int, directed: bool) -> OddsOfRounds:
        ties = edges_schema.decode(record.child("ties"), n, directed)
        folds = record.indices("folds", np.int8, None, len(ties), within=range(FOLDS))
        record.require(folds.size, "folds", "is empty")
        network = Network(
            ties=ties,
            zeros=edges_schema.decode(record.child("zeros"), n, directed),
            among_zeros=record.array("among_zeros", bool, len(ties)),
            folds=RandomFolds(folds),
        )
        stack = stack_schema.decode(record.child("calibration"))
        return cls(
            table=ties[:0],
            scorer=None,
            used=stack.sources,
            network=network,
            members=tuple(
                ensemble_schema.decode_member(member, n) for member in record.children("members")
            ),
            sources=learner_schema.decode_all(record.children("sources"), n, directed),
            stack=stack,
            sampling=Sampling(
                ties,
                per_pair=record.positive("per_pair"),
                per_path=record.number("per_path", least=0),
            ),
        )
