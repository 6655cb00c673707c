"""A filled network as a heat map."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

import networkx as nx
import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm, Normalize, PowerNorm
from matplotlib.patches import Patch
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist

from .._models.learners.strength import signed_root
from .._observations.attributes import Node
from .._observations.copies import estimated_edges, estimates_of, probabilities_of
from .._observations.edges import Edges, Pairs, joined
from .._observations.kinds import Reverse
from .._observations.observations import Observations
from .._observations.pairs import node_numbers
from .._observations.provenance import PROBABILITY, is_estimate
from .._observations.reading import observe, require_graph
from .._observations.settings import Settings
from .._observations.states import State
from .._support import checks
from .._support.errors import InputError, Option
from . import style

MOST_NODES = 5000  # a picture has fewer pixels than that
MOST_LABELLED = 60  # nodes along a side
MOST_NAMED = 300  # on a side of a two-mode web, whose figure grows to hold the names
INCHES_PER_NAME = 0.11
MOST_SORTED = 400  # nodes, up to which the leaves of the tree are put in their best order
PROFILE = 40  # dimensions in which the nodes' weights are compared
FIGURE_SIZE = (8.2, 6.6)  # inches; wide enough that the height limits the square, beside its scales
UNKNOWN = "#C8C8C8"
IMPOSSIBLE = "#6E6E6E"


def plot_matrix(
    H: nx.Graph,
    *,
    show: str | None = None,
    order: Iterable[Node] | None = None,
    weight: Hashable = "weight",
    ax: Axes | None = None,
) -> Axes:
    """Draw a network's weights as a heat map, with the estimates told from the measurements.

    Measured weights are blue and estimated ones orange, on the same scale. If weights are signed,
    both share one colour scale and each estimate has a dot. A pair with no edge is drawn as 0,
    unless other zeros are listed as edges. Unknown pairs are light grey, and impossible ones dark.

    Parameters
    ----------
    H : NetworkX graph
        Usually the output of :func:`predict_edges`, with up to 5,000 nodes.
    show : {"weight", "probability", "width"}, optional
        The weights; the known weights beside the probabilities of missed ties, in purple; or the
        widths of the intervals. By default the probabilities if H has some, and else the weights.
    order : iterable of nodes, optional
        The nodes to show, in order. Shares of wins are in the order of rank by default,
        and a two-mode web in nested order, with those of most partners first. Otherwise nodes with
        similar weights are put together, so that groups show as blocks.
    weight : str
        The edge attribute that holds the weight.
    ax : Axes, optional

    Returns
    -------
    Axes
    """
    show = show and checks.choice("show", show, ("weight", "probability", "width"))
    require_drawable(H)
    observations = observe(H, Settings(weight=weight, effort=False, allows_unweighted=True))
    matrices_of = _matrices_of_ties if observations.is_unweighted else _matrices
    weights, estimated, widths, chances = matrices_of(H, observations)
    is_unsure = ~np.isnan(chances)
    if show == "probability" and not is_unsure.any():
        raise InputError("H has no probabilities. They come with ", Option("absent", "unsure"), ".")
    if show == "width" and np.isnan(widths).all():
        raise InputError("H has no intervals to show. Pass it the output of predict_edges.")
    rows, columns = _arranged(weights, estimated, observations, order)
    cells = np.ix_(rows, columns)

    impossible = np.zeros(weights.shape, bool)
    impossible[_cells(observations.all_pairs.impossible)] = True

    is_web = observations.sides is not None and max(len(rows), len(columns)) <= MOST_NAMED
    size = np.maximum(FIGURE_SIZE, INCHES_PER_NAME * np.array([len(columns), len(rows)]) + 3)
    ax = style.axes(ax, *(size if is_web else FIGURE_SIZE))
    if show == "width":
        _draw_widths(ax, widths[cells])
    else:
        if show == "weight":
            chances[:] = np.nan
        name = None if observations.is_unweighted else str(weight)
        _draw_weights(ax, weights[cells], estimated[cells], chances[cells], impossible[cells], name)
    width, height = (np.array(ax.figure.bbox.size) / ax.figure.dpi - 2.5).clip(1) * 65
    for axis, numbers, role, points in (
        (ax.yaxis, rows, "source", height),
        (ax.xaxis, columns, "target", width),
    ):
        if len(numbers) <= MOST_LABELLED or is_web:
            room = points if is_web else 380
            labels = [style.label(observations.nodes[number]) for number in numbers]
            axis.set_ticks(
                range(len(numbers)), labels, **style.as_text(min(9, room / len(numbers)))
            )
            axis.set_label_text(role if H.is_directed() else "")
        else:
            axis.set_ticks([])
            axis.set_label_text(f"{len(numbers):,} {role if H.is_directed() else 'node'}s")
    ax.tick_params(length=0)
    ax.tick_params("x", labelrotation=90)
    return ax


def require_drawable(H: nx.Graph) -> None:
    require_graph(H)
    if len(H) > MOST_NODES:
        raise InputError(
            f"A picture of a matrix holds up to {MOST_NODES:,} nodes, and this has {len(H):,}. "
            "Draw a subgraph."
        )


def _matrices(H: nx.Graph, observations: Observations) -> tuple[np.ndarray, ...]:
    """The weights, which of them are estimates, the widths of the intervals, and probabilities."""
    known = observations.known
    # Where zeros are listed as edges, a pair without an edge is not one of them.
    is_blank = observations.unlisted == State.UNKNOWN and (
        observations.meaning.absent_is_stated or observations.has_zeros
    )
    weights = np.full((known.n, known.n), np.nan if is_blank else 0.0)
    np.fill_diagonal(weights, 0)
    weights[_cells(observations.marks)] = np.nan
    estimated = np.zeros(weights.shape, bool)
    widths, chances = np.full((2, *weights.shape), np.nan)
    for edges, are_estimates in ((known, False), (estimated_edges(H, observations), True)):
        _, low, high = estimates_of(H, observations.named(edges.pairs)).T
        copies = 1 if known.directed else 2
        weights[_cells(edges)] = np.tile(edges.w, copies)
        estimated[_cells(edges)] = are_estimates
        widths[_cells(edges)] = np.tile(high - low, copies)
        chances[_cells(edges)] = np.tile(
            probabilities_of(H, observations.named(edges.pairs)), copies
        )
    chances[~estimated & (weights != 0)] = np.nan
    return weights, estimated, widths, chances


def _matrices_of_ties(H: nx.Graph, observations: Observations) -> tuple[np.ndarray, ...]:
    """The same for a graph without weights, in which a tie counts 1."""
    weights = np.zeros((len(H), len(H)))
    marks, index = observations.marks, observations.index
    weights[_cells(marks)] = np.nan
    weights[_cells(marks[marks.w == State.TIE])] = 1
    widths, chances = np.full((2, *weights.shape), np.nan)
    for u, v, data in H.edges(data=True):
        if is_estimate(data, None):
            for a, b in [(u, v), (v, u)][: 1 if H.is_directed() else 2]:
                chances[index[a], index[b]] = data[PROBABILITY]
    return weights, ~np.isnan(chances), widths, chances


def _cells(edges: Edges) -> Pairs:
    return edges.pairs if edges.directed else joined(edges.pairs, (edges.v, edges.u))


def _arranged(
    weights: np.ndarray,
    estimated: np.ndarray,
    observations: Observations,
    order: Iterable[Node] | None,
) -> tuple[np.ndarray, np.ndarray]:
    """The numbers of the nodes in the rows, and in the columns."""
    if order is None and observations.kind.reverse == Reverse.COMPLEMENT:
        numbers = _by_rank(weights)
    elif order is None and observations.sides is not None and _is_web(observations):
        sizes = np.abs(np.nan_to_num(weights)) * ~estimated
        sizes = sizes + sizes.T
        numbers = np.lexsort((-sizes.sum(axis=1), -np.count_nonzero(sizes, axis=1)))
    elif order is None:
        numbers = _by_similarity(np.nan_to_num(weights))
    elif not isinstance(order, Iterable) or not len(
        numbers := node_numbers(observations.index, order, "order")
    ):
        raise checks.bad_argument("order", order, "some nodes")
    sides = observations.sides
    is_one_way = sides is not None and len({*sides[observations.listed.u]}) < 2
    if sides is not None and observations.directed and is_one_way:
        sides = sides ^ sides[observations.listed.u[0]]
    if sides is None or (observations.directed and not is_one_way) or len({*sides[numbers]}) < 2:
        return numbers, numbers
    return numbers[~sides[numbers]], numbers[sides[numbers]]


def _is_web(observations: Observations) -> bool:
    """Whether its zeros say something, unlike the cells of a table of measurements."""
    return (
        observations.is_unweighted
        or 4 * observations.n_ties < 3 * observations.all_pairs.count_pairs()
    )


def _by_rank(shares: np.ndarray) -> np.ndarray:
    """From the highest mean share of wins down. A pair that never met counts as even."""
    leads = np.nan_to_num(shares - 0.5)
    return np.argsort((leads.T - leads).sum(axis=1), kind="stable")


def _by_similarity(weights: np.ndarray) -> np.ndarray:
    """The leaves of a tree that joins nodes with similar partners."""
    profiles = signed_root((weights + weights.T) / np.abs(weights).max(initial=1e-300))
    np.fill_diagonal(profiles, profiles.max(axis=1))  # so that partners are alike too
    if len(profiles) > MOST_SORTED:
        sketch = profiles @ np.random.default_rng(0).normal(size=(len(profiles), PROFILE))
        profiles = profiles @ np.linalg.qr(profiles @ (profiles @ sketch))[0]
    profiles /= np.linalg.norm(profiles, axis=1, keepdims=True) + 1e-300
    tree = hierarchy.linkage(pdist(profiles), "ward", optimal_ordering=len(profiles) <= MOST_SORTED)
    return np.asarray(hierarchy.leaves_list(tree))


def _scale(values: np.ndarray) -> tuple[Normalize, str]:
    """From 0 to the largest value; by square roots if a few large values would pale the rest."""
    largest = float(np.nanmax(values, initial=0)) or 1.0
    positive = values[values > 0]
    if len(positive) and largest > style.SKEW * positive.mean():
        return PowerNorm(0.5, 0, largest), "(square-root scale)"
    return Normalize(0, largest), ""


def _image(ax: Axes, values: np.ndarray, colours: Any, norm: Normalize) -> Any:
    aspect: Any = "equal" if max(values.shape) < 2 * min(values.shape) else "auto"
    # Smoothing would mix blue and orange into colours that are on neither scale.
    return ax.imshow(values, colours, norm, aspect=aspect, interpolation="nearest")


def _colour_bar(ax: Axes, image: Any, place: int, count: int, label: str) -> None:
    height = 1 / count
    box = ax.inset_axes((1.03, 1 - (place + 1) * height + 0.03, 0.03, height - 0.06))
    ax.figure.colorbar(image, cax=box, label=label.strip())


def _draw_weights(
    ax: Axes,
    weights: np.ndarray,
    estimated: np.ndarray,
    chances: np.ndarray,
    impossible: np.ndarray,
    name: str | None,
) -> None:
    """A pair that has one of the `chances` shows that in place of its weight."""
    is_unsure = ~np.isnan(chances)
    weights = np.where(is_unsure, 0, weights)
    estimated = estimated & ~is_unsure
    count = 1 + bool(is_unsure.any())  # of the colour bars
    keys: list[Any] = []
    if np.isnan(weights[~impossible]).any():
        keys.append(Patch(color=UNKNOWN, label="unknown"))
    if name is None:
        count -= 1
        _image(
            ax,
            weights,
            style.ramp("#FFFFFF", style.BLUE).with_extremes(bad=UNKNOWN),
            Normalize(0, 1),
        )
        keys.append(Patch(color=style.BLUE, label="known tie"))
    elif (weights < 0).any():
        colours = colormaps["RdBu"].with_extremes(bad=UNKNOWN)
        _colour_bar(ax, _image(ax, weights, colours, CenteredNorm()), 0, count, name)
        if estimated.any():
            rows, columns = np.nonzero(estimated)
            ax.scatter(columns, rows, min(12, 8000 / len(weights) ** 2), style.INK, linewidths=0)
            keys.append(style.key("estimated", color=style.INK, marker=".", linestyle=""))
    else:
        norm, note = _scale(weights)
        count += bool(estimated.any())
        colours = style.ramp("#FFFFFF", style.SKY, style.BLUE, "#06233F").with_extremes(bad=UNKNOWN)
        _colour_bar(ax, _image(ax, weights, colours, norm), 0, count, f"measured {name}\n{note}")
        if estimated.any():
            colours = style.ramp("#FFF1D6", style.ORANGE, style.VERMILION, "#4A1A00")
            image = _image(ax, np.where(estimated, weights, np.nan), colours, norm)
            _colour_bar(ax, image, 1, count, f"estimated {name}\n{note}")
    if is_unsure.any():
        colours = style.ramp("#FFFFFF", style.PURPLE, "#5A0F3C")
        image = _image(ax, chances, colours, Normalize(0, 1))
        _colour_bar(ax, image, count - 1, count, "probability of a missed tie")
    if impossible.any():
        _image(ax, np.where(impossible, 1, np.nan), style.ramp(IMPOSSIBLE, IMPOSSIBLE), Normalize())
        keys.append(Patch(color=IMPOSSIBLE, label="could not meet"))
    if keys:
        ax.legend(
            handles=keys,
            loc="lower right",
            bbox_to_anchor=(1, 1),
            ncols=3,
            frameon=False,
            fontsize=9,
        )


def _draw_widths(ax: Axes, widths: np.ndarray) -> None:
    norm, note = _scale(widths)
    colours = style.ramp("#F6E6F0", style.PURPLE, "#3F0D2B")
    _colour_bar(ax, _image(ax, widths, colours, norm), 0, 1, f"width of the interval\n{note}")
    ax.set_title(
        "White cells have no interval" if np.isnan(widths).sum() > len(widths) else "", fontsize=10
    )
