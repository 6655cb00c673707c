"""``nx-tropical explain``."""

from __future__ import annotations

from argparse import Namespace
from functools import partial

import nx_tropical as nxt

from . import outputs
from .inputs import read_study
from .predict import factorization


def run(options: Namespace) -> None:
    outputs.require_destinations(options)
    study = read_study(options)
    result = factorization(study, options)
    why = nxt.explain_edge(
        study.G,
        options.u,
        options.v,
        result,
        interval=options.interval,
        seed=options.seed if result is None else None,
        n_jobs=options.jobs,
        **study.keywords,
    )
    if options.plot:
        size = (7, 2 + 0.4 * len(why.parts))
        outputs.save_picture(partial(nxt.plot_explanation, why), options.plot, size=size)
    outputs.print_text(str(why))
