"""The arguments of the command ``nx-tropical``. Nothing heavy is imported, so help is quick."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any, NoReturn

from .. import __version__
from .._support.arguments import ARGUMENTS

OF_LINKS = ("links", "completeness")  # the commands that estimate no weights
EXAMPLES = {
    "predict": """\
  nx-tropical predict matrix.xlsx --matrix -o filled.xlsx
  nx-tropical predict contacts.csv --absent unsure > missed.csv
  nx-tropical predict matrix.csv --nodes animals.csv --traits sex,age --related last_year.csv
  nx-tropical predict dominance.csv --contests --matrix
  nx-tropical predict years.csv --wave year --times 2036 -o filled.csv
  nx-tropical predict ants.graphml --method triFastSTMF --strategy louvain
""",
    "links": """\
  nx-tropical links contacts.csv --top 20
  nx-tropical links contacts.csv --doubtful --top 5
""",
    "explain": """\
  nx-tropical explain matrix.csv Ada Bix --plot why.png
""",
    "evaluate": """\
  nx-tropical evaluate contacts.csv
  nx-tropical evaluate matrix.xlsx --gaps own --repeats 10 --plot errors.png
""",
    "measure": """\
  nx-tropical measure matrix.csv
  nx-tropical measure sightings.csv --group flock --member bird --plot strength.png
""",
    "completeness": """\
  nx-tropical completeness visits.csv --plot curve.png
  nx-tropical completeness contacts.csv --count --period time --every day
""",
    "regress": """\
  nx-tropical regress matrix.csv --nodes animals.csv --traits sex,age
  nx-tropical regress sightings.csv --group flock --member bird --related kinship.csv
""",
}


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"nx-tropical: error: {message} (see '{self.prog} --help')\n")


def parser() -> Parser:
    main = Parser(
        "nx-tropical",
        **_described("Recover unknown edge weights of a network.", "".join(EXAMPLES.values())),
    )
    main.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = main.add_subparsers(dest="command", required=True)
    for name, summary, add_own in (
        ("predict", "estimate the unknown weights, with intervals", _add_predict),
        ("links", "list the edges that are most likely to be missing", _add_links),
        ("explain", "say why a pair has its estimate", _add_explain),
        ("evaluate", "hide known weights, and print each method's error on them", _add_evaluate),
        ("measure", "give each node's strength and centrality, with bounds", _add_measure),
        ("completeness", "say how many ties a longer watch would find", _add_completeness),
        ("regress", "test whether traits or other networks have an effect", _add_regress),
    ):
        command = commands.add_parser(
            name,
            help=summary,
            usage="%(prog)s FILE U V [options]" if name == "explain" else "%(prog)s FILE [options]",
            **_described(summary, EXAMPLES[name]),
        )
        command.add_argument(
            "file",
            type=Path,
            metavar="FILE",
            help="a table of edges, a log, a matrix or a list of groups, as text, xlsx, rds or "
            "RData, mat or npz; or GraphML, GML, GEXF, node-link JSON, Pajek, UCINET DL, "
            "Matrix Market or PHYLIP",
        )
        add_own(command)
        _add_field(command.add_argument_group("what is known about the data"), name)
        _add_reading(command.add_argument_group("how to read FILE, where that is not clear"), name)
        if name not in OF_LINKS:
            _add_series(command.add_argument_group("a study with several waves"), name)
        running = command.add_argument_group("intervals and running")
        if name != "links":
            _add_interval(running, interval=0.95 if name == "regress" else 0.9)
        _add_running(running)
        if name in ("predict", "explain", "evaluate"):
            _add_paper(command.add_argument_group("the three steps of the paper"), name)
    return main


def _described(description: str, examples: str) -> dict[str, Any]:
    return {
        "description": description,
        "epilog": "examples:\n" + examples,
        "formatter_class": argparse.RawDescriptionHelpFormatter,
    }


def _listed(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _condition(text: str) -> tuple[str, str]:
    name, sign, value = text.partition("=")
    if not sign:
        raise argparse.ArgumentTypeError(f"must be NAME=VALUE, as in tank=1; got {text!r}")
    return name.strip(), value


def _add_predict(command: Any) -> None:
    add = command.add_argument
    add(
        "-o",
        "--output",
        type=Path,
        metavar="OUT",
        help="the .csv, .tsv, .xlsx, .graphml or .gexf file to write (default: CSV on standard "
        "output)",
    )
    add(
        "--matrix",
        action="store_true",
        help="write the filled matrix instead of a row for each pair",
    )
    add(
        "--plot",
        type=Path,
        metavar="PICTURE",
        help="also draw the filled matrix, as .png, .pdf or .svg",
    )
    add_choice = command.add_mutually_exclusive_group().add_argument
    add_choice("--pairs", type=Path, metavar="FILE", help="estimate only the pairs in this table")
    add_choice(
        "--only-weightless",
        action="store_true",
        help="estimate only the NA cells, or the edges that have no weight",
    )


def _add_links(command: Any) -> None:
    add = command.add_argument
    add("--top", type=int, metavar="N", help="list only so many (default: every non-edge)")
    add(
        "-o",
        "--output",
        type=Path,
        metavar="OUT",
        help="the .csv, .tsv or .xlsx file to write (default: CSV on standard output)",
    )
    add_choice = command.add_mutually_exclusive_group().add_argument
    add_choice("--pairs", type=Path, metavar="FILE", help="score only the pairs in this table")
    add_choice("--doubtful", action="store_true", help="list the edges, the least likely first")
    command.set_defaults(contests=False, absent=None, wave=None)


def _add_completeness(command: Any) -> None:
    add = command.add_argument
    add(
        "--watched",
        type=lambda text: [*map(float, _listed(text))],
        metavar="A,B",
        help="the multiples of the study's effort, up to 3 (default: from 0.125 to 3)",
    )
    add("-o", "--output", type=Path, metavar="OUT", help="also write a .csv, .tsv or .xlsx file")
    add("--plot", type=Path, metavar="PICTURE", help="also draw the curve, as .png, .pdf or .svg")
    command.set_defaults(contests=False, absent=None, wave=None, missed=None)


def _add_explain(command: Any) -> None:
    add = command.add_argument
    add("u", metavar="U", help="one node of the pair; on a digraph, the source")
    add("v", metavar="V", help="the other")
    add("--plot", type=Path, metavar="PICTURE", help="also draw the parts, as .png, .pdf or .svg")


def _add_evaluate(command: Any) -> None:
    add = command.add_argument
    add(
        "--methods",
        type=_listed,
        metavar="A,B",
        help="the methods to compare, such as ensemble,strength,triFastSTMF,Fast-NMTF",
    )
    add(
        "--gaps",
        choices=("random", "nodes", "own", "next", "watch", "asked"),
        help="hide weights at random, by whole individuals, or in the shape of the file's own NA "
        "cells; forecast the last waves of a series; or rank the ties that a shorter watch or a "
        "smaller survey lacks (default: like the file's own gaps)",
    )
    add(
        "--test-fraction",
        type=float,
        metavar="F",
        help="the share of the known weights to hide (default: 0.2)",
    )
    add("--repeats", type=int, metavar="N", help="how often to hide and recover them (default: 3)")
    add(
        "--plot",
        type=Path,
        metavar="PICTURE",
        help="also draw the estimates against the truth, as .png, .pdf or .svg",
    )


def _add_measure(command: Any) -> None:
    add = command.add_argument
    add(
        "-o",
        "--output",
        type=Path,
        metavar="OUT",
        help="the .csv, .tsv or .xlsx file to write (default: CSV on standard output)",
    )
    add(
        "--draws",
        type=int,
        default=200,
        metavar="N",
        help="how many plausible networks to measure (default: 200)",
    )
    add(
        "--plot",
        type=Path,
        metavar="PICTURE",
        help="also draw the strengths and their bounds, as .png, .pdf or .svg",
    )


def _add_regress(command: Any) -> None:
    add = command.add_argument
    add(
        "--response",
        choices=("strength", "eigenvector", "pairs"),
        help="what to explain: a measure of the individuals, or the weights of the pairs (default: "
        "pairs with --related, and otherwise strength)",
    )
    add(
        "--control",
        choices=("sightings", "none"),
        help="for groups: the effects beyond how often each individual was seen, or as they are",
    )
    add("-o", "--output", type=Path, metavar="OUT", help="also write a .csv, .tsv or .xlsx file")
    add(
        "--draws",
        type=int,
        default=50,
        metavar="N",
        help="how many plausible networks to regress on (default: 50)",
    )
    add(
        "--plot",
        type=Path,
        metavar="PICTURE",
        help="also draw the effects and their bounds, as .png, .pdf or .svg",
    )


def _add_paper(group: Any, command: str) -> None:
    add = group.add_argument
    if command != "evaluate":
        add(
            "--method",
            help="take the three steps, with triFastSTMF, annealed or another (default: the "
            "ensemble)",
        )
    if command == "predict":
        add(
            "--raw",
            action="store_true",
            help="give the tropical model's own values, without calibration",
        )
    add(
        "--strategy",
        choices=("louvain", "random", "latent"),
        help="how the paper's methods divide the nodes (default: louvain)",
    )
    add(
        "--semiring",
        choices=("max_plus", "min_plus"),
        help="whether the paper's methods use longest paths, or shortest paths as for distances",
    )


def _add_series(group: Any, command: str) -> None:
    add = group.add_argument
    add(
        "--wave",
        nargs="?",
        const="",
        metavar="NAME",
        help="the column that says which wave a row belongs to; without a name, each sheet or each "
        "matrix of R is a wave",
    )
    if command in ("predict", "measure"):
        add(
            "--times",
            type=_listed,
            metavar="A,B",
            help="more waves to estimate, between the known ones or after them",
        )


def _add_interval(command: Any, interval: float) -> None:
    command.add_argument(
        "--interval",
        type=float,
        default=interval,
        metavar="P",
        help="the share of true values that the intervals should cover (default: %(default)s)",
    )


def _add_running(command: Any) -> None:
    add = command.add_argument
    add(
        "--seed",
        type=int,
        default=0,
        metavar="N",
        help="the random seed (default: 0, so that a rerun gives the same result)",
    )
    add(
        "--jobs",
        type=int,
        metavar="N",
        help="how many tasks to run at a time (default: one for every core)",
    )


def _add_data(group: Any, name: str, **parsing: Any) -> None:
    own = ARGUMENTS[name]
    flag = "--" + name.replace("_", "-")
    group.add_argument(flag, help=own.help, metavar=own.metavar, choices=own.choices, **parsing)


def _add_about_weights(group: Any) -> None:
    add = group.add_argument
    _add_data(group, "absent")
    add(
        "--contests",
        action="store_true",
        help="the weights are counted wins, from the winner's row to the loser's column; the "
        "estimates are then chances of winning",
    )


def _add_field(group: Any, command: str) -> None:
    add = group.add_argument
    if command not in OF_LINKS:
        _add_about_weights(group)
    _add_data(group, "weight_kind")
    if command != "completeness":
        _add_data(group, "missed", type=float)
    if command in ("predict", "links", "measure"):
        _add_data(group, "watched", type=float)
    _add_data(group, "asked")
    _add_data(group, "impossible", action="append")
    add(
        "--nodes",
        type=Path,
        metavar="FILE",
        help="a table with a row of traits for each individual; one that is listed only there was "
        "never observed",
    )
    _add_data(group, "traits", type=_listed, action="extend")
    _add_data(group, "related", action="append")
    add(
        "--related-where",
        type=_condition,
        action="append",
        metavar="NAME=VALUE",
        help="only the rows of the related files that have this value",
    )
    add("--related-sheet", metavar="NAME", help="the worksheet or R object of the related files")
    _add_data(group, "effort")


def _add_reading(group: Any, command: str) -> None:
    add = group.add_argument
    either = argparse.BooleanOptionalAction
    add(
        "--layout",
        choices=("edges", "matrix", "groups"),
        help="whether the table has a row for each edge or event, for each node, or for groups",
    )
    add(
        "--source", metavar="NAME", help="the column of source nodes, by name or by position from 1"
    )
    add(
        "--target",
        action="append",
        metavar="NAME",
        help="the column of target nodes; may be given several times",
    )
    add(
        "--where",
        type=_condition,
        action="append",
        metavar="NAME=VALUE",
        help="only the rows with this value; given again for the same column, it allows either",
    )
    add(
        "--weight",
        action="append",
        metavar="NAME",
        help="the column, attribute, DL matrix or Pajek relation that holds the weights; given "
        "several times, a column for each wave",
    )
    add(
        "--count",
        action="store_true",
        help="each row is one event, and the weight is the number of rows",
    )
    add(
        "--missing",
        action="append",
        metavar="TEXT",
        help="a text that means no partner, so that its rows are skipped, or a code for an "
        "unknown weight, as in --missing 99; may be given several times",
    )
    add(
        "--no-missing",
        action="store_const",
        const=[],
        dest="missing",
        help="take every label and number as it stands, such as NA or -999",
    )
    add(
        "--skip-rows",
        type=int,
        action="append",
        metavar="N",
        help="a line to leave out, counted from 1; may be given several times",
    )
    add(
        "--drop",
        action="append",
        metavar="LABEL",
        help="a row, column or node to leave out; may be given several times",
    )
    add(
        "--recode",
        type=_condition,
        action="append",
        metavar="CODE=WEIGHT",
        help="a code that stands for a weight, as in 11=1; may be given several times",
    )
    add("--blank", choices=("unknown", "zero"), help="what a blank cell means (default: unknown)")
    add(
        "--default-weight",
        type=float,
        metavar="W",
        help="the weight of an edge for which the file gives none (default: unknown)",
    )
    add(
        "--labels",
        metavar="NAME",
        help="the column that labels the rows of a matrix or of a table of groups",
    )
    add(
        "--directed",
        action="store_const",
        const=True,
        help="keep the weight from A to B apart from the weight from B to A",
    )
    add(
        "--undirected",
        action="store_const",
        const=False,
        dest="directed",
        help="merge the two directions of each pair",
    )
    add(
        "--both-ways",
        choices=("sum", "mean"),
        help="merge the two directions by adding them or by averaging them",
    )
    add(
        "--repeated-rows",
        *([] if command == "evaluate" else ["--repeats"]),
        choices=("sum", "mean", "min", "max"),
        help="how the rows of one pair become one weight (default: sum, or min for distances)",
    )
    add(
        "--outcome",
        action="append",
        metavar="COLUMN",
        help="in a log of contests, the column that names the winner, or holds 1, 0 or 0.5 for the "
        "first of the two; given twice, their scores or counts of wins",
    )
    add(
        "--bipartite",
        action=either,
        help="rows and columns, or sources and targets, are two kinds of node",
    )
    add(
        "--group",
        action="append",
        metavar="NAME",
        help="the column that says which group a row belongs to; may be given several times",
    )
    add(
        "--member",
        action="append",
        metavar="NAME",
        help="the column with the individual, or with all members of the group; given several "
        "times, the columns of a group's members",
    )
    add(
        "--period",
        metavar="NAME",
        help="the column of sampling periods, to count in place of groups",
    )
    add(
        "--every",
        choices=("year", "month", "week", "day"),
        help="group the dates of the waves, or else of the periods",
    )
    add(
        "--present",
        type=Path,
        metavar="FILE",
        help="with --period, a table of individuals with their first and their last period",
    )
    add(
        "--index",
        choices=("sri", "hwi"),
        help="the association index for groups: simple ratio (the default) or half-weight",
    )
    add(
        "--transpose",
        action="store_true",
        help="swap rows and columns, as for groups with a row for each individual",
    )
    add("--header", action=either, help="the first row names the columns")
    add("--sheet", metavar="NAME", help="the worksheet to read, or the object in a file of R")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, '.' or ','")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1250")
