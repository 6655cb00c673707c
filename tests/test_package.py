"""The package's surface, its import and its compilation."""

import inspect
from pathlib import Path

from support import python

import nx_tropical as nxt


def test_nothing_is_public_by_accident():
    assert {*nxt.__all__} == {
        *("algebra", "datasets", "factorization", "metrics"),
        *("four_partition", "tropical_trifactorize", "tropical_ensemble", "predict_edges"),
        *("predict_links", "TropicalWarning", "accumulation_curve", "plot_accumulation"),
        *("FourPartition", "TriFactorization", "TropicalEnsemble", "Evaluation"),
        *("evaluate", "hold_out_edges", "read_network", "write_network", "load_result"),
        *(
            "explain_edge",
            "plot_explanation",
            "read_series",
            "predict_series",
            "sample_series",
            "plot_series",
            "association_network",
            "contest_network",
            "sample_networks",
            "measure_intervals",
        ),
        *("regress_nodes", "regress_pairs", "Effects", "plot_effects"),
        *("draw_four_partition", "draw_predictions"),
        *("plot_factors", "plot_convergence", "plot_evaluation", "plot_matrix", "plot_intervals"),
    }
    modules = {path.stem for path in Path(nxt.__file__).parent.glob("[a-z]*")} - {"py"}
    assert modules == {name for name in nxt.__all__ if inspect.ismodule(getattr(nxt, name))}


def test_heavy_libraries_are_imported_only_when_needed():
    script = """
import sys, networkx as nx, nx_tropical as nxt
assert "numba" not in sys.modules
nxt.predict_edges(nx.karate_club_graph())
assert not {"matplotlib", "dask", "openpyxl", "pooch"} & {*sys.modules}
"""
    python("-c", script)


PRODUCT = "import nx_tropical as nxt; print(nxt.algebra.max_plus([[1]], [[2]]))"


def test_compilation_is_announced_and_then_cached(tmp_path):
    first, second = (python("-c", PRODUCT, NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2))
    assert first.stderr.count("compiling") == 1 and second.stderr == ""


def test_it_works_where_no_cache_can_be_written():
    nowhere = """
import tempfile, numba
def denied(*args, **options):
    raise PermissionError
tempfile.TemporaryFile = denied  # how numba tries each cache folder
"""
    done = python("-c", nowhere + PRODUCT)
    assert done.stdout == "[[3.]]\n" and "compiling" in done.stderr


def test_a_full_disk_or_a_cache_that_is_cut_short_does_not_stop_a_fit(tmp_path):
    full = """
import numba.core.caching
def no_space(*args):
    raise OSError(28, "No space left on device")
numba.core.caching.IndexDataCacheFile._open_for_write = no_space
"""
    cache = {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert python("-c", full + PRODUCT, **cache).stdout == "[[3.]]\n"
    python("-c", PRODUCT, **cache)
    [index] = tmp_path.rglob("*.nbi")
    index.write_bytes(index.read_bytes()[:40])
    assert python("-c", PRODUCT, **cache).stdout == "[[3.]]\n"
