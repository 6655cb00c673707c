import json
import zipfile
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from support import read, refused

import nx_tropical as nxt
from nx_tropical._storage import archive as container

VERSION_1 = Path(__file__).parents[1] / "version_1"
VERSION_2 = Path(__file__).parents[1] / "version_2"
VERSION_3 = Path(__file__).parents[1] / "version_3"
VERSION_4 = Path(__file__).parents[1] / "version_4"
VERSION_5 = Path(__file__).parents[1] / "version_5"
FITS = {
    "louvain": lambda G: nxt.tropical_trifactorize(G, seed=0),
    "latent": lambda G: nxt.tropical_trifactorize(G.to_directed(), "latent", semiring="min_plus"),
    "ensemble": lambda G: nxt.tropical_ensemble(G, n_members=5, absent="zero"),
}


@pytest.mark.parametrize("kind", FITS)
def test_a_loaded_result_gives_the_same_estimates(society, kind):
    labels = {"A01": 1, "A02": "1", "A03": (1, ("é", 2)), "A04": np.int64(7), "A05": 10**30}
    G = nx.relabel_nodes(society, labels)
    result, G = FITS[kind](G), G.to_directed() if kind == "latent" else G
    result.save("result")
    loaded = nxt.load_result("result")
    assert repr(loaded) == repr(result)
    assert nx.utils.graphs_equal(nxt.predict_edges(G, loaded), nxt.predict_edges(G, result))


@pytest.mark.parametrize("label", [1.5, frozenset(), (1, None), False])
def test_other_labels_are_refused(society, label):
    with refused("cannot be saved"):
        FITS["louvain"](nx.relabel_nodes(society, {"A01": label})).save("result")
    assert not list(Path().iterdir())


@pytest.fixture
def saved(society):
    FITS["louvain"](society).save(path := Path("result"))
    return path


def test_a_failed_save_leaves_the_old_file(saved, monkeypatch):
    def disk_full(*given, **options):
        raise OSError("disk full")

    before, result = saved.read_bytes(), nxt.load_result(saved)
    monkeypatch.setattr(np.lib.format, "write_array", disk_full)
    with pytest.raises(OSError, match="disk full"):
        result.save(saved)
    assert saved.read_bytes() == before and list(Path().iterdir()) == [saved]


def test_truncated_damaged_and_foreign_files(saved):
    whole = saved.read_bytes()
    np.savez("other.npz", a=[1])
    flipped = whole.replace(nxt.load_result(saved).S.tobytes()[:8], b"12345678")
    for content in (
        whole[:-30],
        whole[:100],
        b"",
        b"a,b\n",
        flipped,
        Path("other.npz").read_bytes(),
    ):
        saved.write_bytes(content)
        with refused("not a saved nx_tropical result"):
            nxt.load_result(saved)


def test_a_newer_file():
    with zipfile.ZipFile("newer", "w") as archive:
        archive.writestr("header.json", json.dumps({"format": "nx_tropical result", "version": 99}))
    with refused("version 99.*Upgrade"):
        nxt.load_result("newer")


@pytest.mark.parametrize("saved", sorted(VERSION_1.glob("*.nxt")), ids=lambda path: path.stem)
def test_files_of_version_1_open_for_good(saved):
    """They were fitted to simulated networks; the files beside them hold their estimates."""
    [table] = {*VERSION_1.glob(f"{saved.stem}.*")} - {saved}
    expected = read(table.read_bytes())
    calibrate = saved.stem != "trifactorization"
    H = nxt.predict_edges(expected, nxt.load_result(saved), calibrate=calibrate)
    assert H.number_of_edges() == expected.number_of_edges()
    for u, v, data in expected.edges(data=True):
        if saved.stem == "latent":  # calibrated on use, so its estimates may improve
            assert H[u][v].keys() - {"factor_weight"} == data.keys()
            continue
        H[u][v].pop("factor_weight", None)
        data.setdefault("observed", True)
        assert H[u][v] == pytest.approx(data, rel=1e-4)


@pytest.mark.parametrize("name", ["context", "effort", "trifactorization", "unsure"])
def test_files_of_version_2_open_for_good(name):
    """Beside each are the simulated network that it was fitted to, and its estimates."""
    record = json.loads((VERSION_2 / f"{name}.json").read_text(encoding="utf-8"))
    G = nx.node_link_graph(record["given"], edges="edges")
    H = nxt.predict_edges(G, nxt.load_result(VERSION_2 / f"{name}.nxt"))
    assert H.number_of_edges() == len(record["estimates"])
    if name == "trifactorization":  # calibrated on use, so its estimates may improve
        pairs = [(H[u][v], data) for u, v, data in record["estimates"]]
        assert all(new.keys() - {"factor_weight"} == {*old, "observed"} for new, old in pairs)
        return
    if name == "effort":  # its rates come from the model that replaced the stored one
        old, new = np.array(
            [
                (x["predicted_weight"], H[u][v]["predicted_weight"])
                for u, v, x in record["estimates"]
            ]
        ).T
        assert all(H[u][v].keys() == data.keys() for u, v, data in record["estimates"])
        assert np.corrcoef(old, new)[0, 1] > 0.9
        return
    for u, v, data in record["estimates"]:
        assert H[u][v] == pytest.approx(data, rel=1e-4)


@pytest.mark.parametrize("name", ["effort", "gaps"])
def test_files_of_version_3_open_for_good(name):
    record = json.loads((VERSION_3 / f"{name}.json").read_text(encoding="utf-8"))
    G = nx.node_link_graph(record["given"], edges="edges")
    nxt.load_result(VERSION_3 / f"{name}.nxt").save("again")
    for path in (VERSION_3 / f"{name}.nxt", "again"):
        H = nxt.predict_edges(G, nxt.load_result(path))
        assert H.number_of_edges() == len(record["estimates"]) and not H.has_edge("A01", "A02")
        for u, v, data in record["estimates"]:
            assert H[u][v] == pytest.approx(data, rel=1e-3)


@pytest.mark.parametrize(
    "path",
    sorted([*VERSION_4.glob("*.nxt"), *VERSION_5.glob("*.nxt")]),
    ids=lambda path: f"{path.parent.name}-{path.stem}",
)
def test_files_of_versions_4_and_5_open_for_good(path):
    record = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))
    G = nx.node_link_graph(record["given"], edges="edges")
    H = nxt.predict_edges(G, nxt.load_result(path))
    assert record["estimates"]
    for u, v, data in record["estimates"]:
        assert H[u][v] == pytest.approx(data, rel=1e-2)


@pytest.mark.parametrize("folder", [VERSION_1, VERSION_2], ids=lambda folder: folder.name)
def test_a_saved_trifactorization_keeps_its_factors(folder):
    result = nxt.load_result(folder / "trifactorization.nxt")
    saved = [
        owner[key] for _, owner, key in arrays_in(document_of(folder / "trifactorization.nxt"))
    ]
    for factor in (result.G1, result.S, result.G2):
        assert any(np.array_equal(factor, array) for array in saved)
    assert np.nansum(np.abs(result.parts.R - result.reconstruct())) == pytest.approx(result.b_norm)


def arrays_in(value, place=()):
    """Each array of a document: the fields that lead to it, what holds it, and its key there."""
    items = value.items() if isinstance(value, dict) else enumerate(value)
    for key, item in items:
        if isinstance(item, np.ndarray):
            yield place, value, key
        elif isinstance(item, dict | list):
            yield from arrays_in(item, (*place, key) if isinstance(key, str) else place)


def document_of(path):
    with open(path, "rb") as file:
        return container.read(file)


def assert_refused(document):
    with open("changed", "wb") as file:
        container.write(file, document)
    with refused("damaged or cut short"):
        nxt.load_result("changed")


@pytest.mark.parametrize(
    "name, resaved",
    [("directed", False), ("latent", False), ("trifactorization", False)]
    + [(name, True) for name in ("ensemble", "directed", "latent", "trifactorization")],
)
def test_short_arrays_and_wild_indices_are_refused(name, resaved):
    path = VERSION_1 / f"{name}.nxt"
    if resaved:
        nxt.load_result(path).save(path := "resaved")
    document = document_of(path)
    if model := document.get("ensemble"):  # with one member of each kind, there is less to write
        model["members"] = [*{member["kind"]: member for member in model["members"]}.values()]
        with open("whole", "wb") as file:
            container.write(file, document)
        nxt.load_result("whole")
    last_of_each = {(*place, key): (owner, key) for place, owner, key in arrays_in(document)}
    for owner, key in last_of_each.values():  # the members of a list are all read alike
        whole = owner[key]
        if whole.size and key not in ("scores", "roots", "table", "places"):  # any number will do
            owner[key] = whole[..., :-1]
            assert_refused(document)
        if whole.size and whole.dtype.kind == "i":
            owner[key] = np.full_like(whole, np.iinfo(whole.dtype).max)
            assert_refused(document)
        owner[key] = whole


def test_a_tree_that_runs_in_a_circle_is_refused():
    document = document_of(VERSION_1 / "ensemble.nxt")
    for _, owner, key in arrays_in(document):
        if key == "right":
            owner[key] = np.zeros_like(owner[key])
    assert_refused(document)


@pytest.mark.parametrize("field", ["unit", "missed"])
def test_a_number_that_would_give_nan_is_refused(field):
    document = document_of(VERSION_2 / "unsure.nxt")
    (document["ensemble"] if field == "unit" else document)[field] = 0
    assert_refused(document)
