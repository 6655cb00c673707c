"""
A map from near distances
=========================

Where are the sensors, if each measured the range to its nearest ones only? We **simulate** sixty
around a lake, each with its seven nearest, and fill the table of all distances.
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import nx_tropical as nxt

rng = np.random.default_rng(2)
angle, radius = rng.uniform(0, 2 * np.pi, 60), rng.uniform(30, 100, 60)
places = radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
truth = np.linalg.norm(places[:, None] - places, axis=2)
G = nx.empty_graph(60)
G.add_weighted_edges_from(
    (u, v, truth[u, v]) for u in G for v in np.argsort(truth[u])[1:8].tolist()
)

H = nxt.predict_edges(G, weight_kind="distance", seed=0)

# %%
# Classical scaling turns a table of distances into a map, which we turn to face the true one. The
# shortest measured routes go around the lake, so their map is too wide.


def as_map(distances):
    centring = np.eye(60) - 1 / 60
    values, vectors = np.linalg.eigh(-centring @ distances**2 @ centring / 2)
    found = vectors[:, -2:] * np.sqrt(values[-2:])
    left, _, right = np.linalg.svd(found.T @ (places - places.mean(axis=0)))
    return found @ left @ right + places.mean(axis=0)


tables = {"Shortest routes": nx.floyd_warshall_numpy(G), "predict_edges": nx.to_numpy_array(H)}
figure, axes = plt.subplots(1, 2, figsize=(9, 4.8), sharex=True, sharey=True, layout="constrained")
for ax, (title, distances) in zip(axes, tables.items(), strict=True):
    found = as_map(distances)
    ax.plot(*np.stack([places, found]).transpose(2, 0, 1), color="grey", lw=0.6)
    ax.scatter(*places.T, 14, "#0072B2", label="true place (simulated)")
    ax.scatter(*found.T, 14, "#D55E00", label="recovered place")
    error = nxt.metrics.rmse(truth.ravel(), distances.ravel())
    ax.set(title=f"{title}: RMSE {error:.1f} m", xlabel="metres", aspect="equal")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
plt.show()
