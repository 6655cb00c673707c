"""``nx-tropical completeness``."""

from __future__ import annotations

from argparse import Namespace
from functools import partial
from typing import Any

import nx_tropical as nxt

from . import outputs
from .inputs import read_study


def run(options: Namespace) -> None:
    outputs.require_destinations(options, outputs.TABLES)
    study = read_study(options)
    given = {name: study.keywords[name] for name in ("weight_kind", "traits", "related", "effort")}
    curve: Any = nxt.accumulation_curve(
        study.G,
        watched=options.watched,
        interval=options.interval,
        seed=options.seed,
        n_jobs=options.jobs,
        **given,
    )
    if options.output:
        rows = ([watched, *map(outputs.rounded, ties)] for watched, ties in curve.items())
        outputs.write_rows([["watched", "ties", "low", "high"], *rows], options.output)
    if options.plot:
        outputs.save_picture(partial(nxt.plot_accumulation, curve), options.plot, size=(6.5, 4.5))
    outputs.print_text(str(curve))
