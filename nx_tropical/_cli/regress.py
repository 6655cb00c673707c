"""``nx-tropical regress``."""

from __future__ import annotations

from argparse import Namespace
from functools import partial
from typing import Any

import networkx as nx

import nx_tropical as nxt

from .._inference.pooling import Effect
from .._support import checks
from .._support.errors import InputError, Option
from . import outputs
from .inputs import read_study
from .measure import measures, standings


def run(options: Namespace) -> None:
    outputs.require_destinations(options, outputs.TABLES)
    checks.integer("draws", options.draws, least=2)
    if not (options.traits or options.related):
        raise InputError(
            "Name the predictors with ", Option("traits"), " or ", Option("related"), "."
        )
    study = read_study(options)
    response = options.response or ("pairs" if options.related else "strength")
    if options.contests and response != "pairs":  # every individual has the same strength
        response = "score"
    keywords = study.keywords | {
        "interval": options.interval,
        "count": options.draws,
        "seed": options.seed,
        "n_jobs": options.jobs,
    }
    if response == "pairs" and options.control:
        raise InputError(Option("control"), " is for a measure of the individuals, not for pairs.")
    if response == "pairs":
        effects = nxt.regress_pairs(study.G, **keywords)
    else:
        effects = nxt.regress_nodes(
            study.G, partial(_of_nodes, response), control=options.control, **keywords
        )

    label = f"effect on {'the weight of a pair' if response == 'pairs' else response}"
    if options.output:
        rows = [[term, *effect] for term, effect in effects.items()]
        outputs.write_rows([["term", *Effect._fields], *rows], options.output)
    if options.plot:
        draw = partial(nxt.plot_effects, effects, label=label)
        outputs.save_picture(draw, options.plot, size=(6.5, 1.5 + 0.45 * len(effects)))
    outputs.print_text(f"Each term's {label}:\n{effects}")


def _of_nodes(wanted: str, H: nx.Graph) -> dict[Any, float]:
    found = standings(H) if wanted == "score" else measures(H)
    return {node: value for (name, node), value in found.items() if name == wanted}
