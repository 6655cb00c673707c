"""What traits and related networks bring, and what they cost when they are useless."""

from dataclasses import replace

import networkx as nx
import numpy as np
from common import geometric_mean, in_parallel, parser, print_row
from field_tasks import OURS, fill, masks
from studies import Study, studies


def useless(study: Study) -> Study:
    """The same traits and related networks on shuffled nodes, with a name and a constant."""
    nodes = list(study.G)
    other = dict(
        zip(
            nodes, (nodes[k] for k in np.random.default_rng(1).permutation(len(nodes))), strict=True
        )
    )
    G = study.G.copy()
    for node, data in G.nodes(data=True):
        data.clear()
        data.update(study.G.nodes[other[node]], label=str(node), constant=1)
    related = {
        name: nx.relabel_nodes(H.subgraph(nodes), other) for name, H in study.related.items()
    }
    return replace(study, G=G, traits=[*study.traits, "label", "constant"], related=related)


def ratios(study: Study, shape: str) -> np.ndarray:
    """The errors with context, over that without."""

    def error(study: Study) -> float:
        context = {"traits": study.traits, "related": study.related}
        return np.mean([fill(study, mask, "zero", **context)[OURS] for mask in masks(study, shape)])

    without = error(replace(study, traits=[], related={}))
    return np.array([error(study), error(useless(study))]) / without


def main() -> None:
    data = parser(__doc__).parse_args().data
    chosen = [study for study in studies(data) if study.traits or study.related]
    print_row("Gaps", "With context", "With useless context", header=True)
    found = []
    for shape in ("random", "shy", "lost"):
        found.append(geometric_mean(in_parallel(ratios, [(study, shape) for study in chosen])))
        print_row(shape, *found[-1])
    print_row("Overall", *geometric_mean(found))


if __name__ == "__main__":
    main()
