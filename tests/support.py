"""Helpers that several test files use."""

import os
import subprocess
import sys
import warnings
from contextlib import contextmanager
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import nx_tropical as nxt


@contextmanager
def refused(pattern):
    """An error that is both a ValueError and a NetworkXError, with this in its message."""
    with pytest.raises(ValueError, match=pattern) as caught:
        yield
    assert isinstance(caught.value, nx.NetworkXError)


def estimates(H, name="predicted_weight"):
    return nx.get_edge_attributes(H, name)


def weights(G):
    """Each edge's weight, under a key that ignores direction where the graph does."""
    key = tuple if G.is_directed() else frozenset
    return {key((u, v)): w for u, v, w in G.edges(data="weight")}


def hidden_error(H, hidden):
    return nxt.metrics.rmse(
        [w for *_, w in hidden], [H[u][v]["predicted_weight"] for u, v, _ in hidden]
    )


def error_of_mean(known, hidden):
    return nxt.metrics.rmse([w for *_, w in hidden], np.mean([*weights(known).values()]))


def coverage(H, hidden):
    return np.mean([H[u][v]["weight_low"] <= w <= H[u][v]["weight_high"] for u, v, w in hidden])


def python(*arguments, **environment):
    done = subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, env=os.environ | environment
    )
    assert done.returncode == 0, done.stderr
    return done


def read(content, name="network", **options):
    """The graph in a file with this text or these bytes; the reader's remarks are ignored."""
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return nxt.read_network(name, **options)
