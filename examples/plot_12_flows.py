"""
Flows between places
====================

How many people commute between two towns that nobody surveyed? Flows span several orders of
magnitude, and fall with distance. We **simulate** them, and hide a quarter of the arcs.
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import nx_tropical as nxt

rng = np.random.default_rng(0)
size = rng.lognormal(0, 1.2, 30)
place = rng.uniform(0, 100, (30, 2))
G = nx.complete_graph(30, nx.DiGraph)
truth = {}
for u, v, data in G.edges(data=True):
    data["km"] = np.linalg.norm(place[u] - place[v])
    flow = 1e5 * size[u] * size[v] / (data["km"] + 5) ** 2 * rng.lognormal(0, 0.3)
    if rng.random() < 0.25:
        truth[u, v] = flow
    else:
        data["weight"] = flow

# %%
# The distances stand on the same edges, so ``related`` names their attribute.

figure, axes = plt.subplots(1, 2, figsize=(9, 4.2), sharey=True, layout="constrained")
calls = {"From the flows alone": None, "With distances": {"distance": "km"}}
for ax, (title, related) in zip(axes, calls.items(), strict=True):
    H = nxt.predict_edges(G, related=related, seed=0)
    true = np.array([*truth.values()])
    found, low, high = (
        np.array([H.edges[arc][name] for arc in truth])
        for name in ("weight", "weight_low", "weight_high")
    )
    ax.vlines(true, low, high, color="#0072B2", alpha=0.25, label="90 % interval")
    ax.scatter(true, found, 10, "#0072B2", label="hidden flow")
    ax.loglog([true.min(), true.max()], [true.min(), true.max()], "k", lw=0.8, label="exact")
    held = np.mean((low <= true) & (true <= high))
    ax.set(title=f"{title}: bounds hold {held:.0%}", xlabel="true flow (simulated)")
axes[0].set_ylabel("estimate")
axes[0].legend()
plt.show()
