"""``nx-tropical links``."""

from __future__ import annotations

from argparse import Namespace

import nx_tropical as nxt

from .._support import checks
from . import outputs
from .inputs import read_pairs, read_study


def run(options: Namespace) -> None:
    outputs.require_destinations(options, outputs.TABLES)
    study = read_study(options)
    G = study.G
    pairs = read_pairs(options.pairs, options, G) if options.pairs else None
    links = nxt.predict_links(
        G,
        G.edges if options.doubtful else pairs,
        top=None if options.doubtful else options.top,
        missed=options.missed,
        watched=options.watched,
        weight_kind=options.weight_kind,
        traits=study.settings.traits,
        related=study.settings.related,
        seed=options.seed,
        n_jobs=options.jobs,
    )
    if options.doubtful:
        top = len(links) if options.top is None else checks.integer("top", options.top)
        links = sorted(dict.fromkeys(links), key=lambda link: link[2])[:top]
    outputs.write_rows([["source", "target", "probability"], *links], options.output)
