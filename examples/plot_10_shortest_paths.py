"""
Distances with min-plus
=======================

Can unmeasured distances be told from measured ones? If all routes between two regions pass one of
a few gateways, the distances are a min-plus product. We **simulate** towns on two sides of a
strait with three ferries, and measure seven in ten of the travel times across it.
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import nx_tropical as nxt

west = [f"west {k}" for k in range(36)]
east = [f"east {k}" for k in range(36)]
to_ferry, from_ferry = np.random.default_rng(0).uniform(1, 10, size=(2, 36, 3))
hours = nxt.algebra.min_plus(to_ferry, from_ferry.T)
G = nx.Graph((west[i], east[j], {"weight": time}) for (i, j), time in np.ndenumerate(hours))
known, hidden = nxt.hold_out_edges(G, 0.3, seed=0)

# %%
# The fit is not told about the ferries: latent nodes stand for them. The wrong semiring is
# there to compare. From a latent start triFastSTMF tends to stall early, so we use the
# annealed method, and show its raw values.

parts = nxt.four_partition(known, "latent", outer=(west, east), ranks=(3, 3))
truth = [w for _, _, w in hidden]
figure, axes = plt.subplots(1, 2, figsize=(9, 4.2), sharey=True, layout="constrained")
for ax, semiring in zip(axes, ("min_plus", "max_plus"), strict=True):
    result = nxt.tropical_trifactorize(
        known, parts, method="annealed", semiring=semiring, n_init=4, seed=0
    )
    H = nxt.predict_edges(known, result, ebunch=hidden, calibrate=False)
    estimates = [H[u][v]["weight"] for u, v, _ in hidden]
    ax.scatter(truth, estimates, 12, "#0072B2", label="hidden pair")
    ax.axline((1, 1), slope=1, color="black", lw=0.8, label="exact")
    exact = np.isclose(truth, estimates, atol=0.01).mean()
    title = f"{semiring}: {exact:.0%} exact, RMSE {nxt.metrics.rmse(truth, estimates):.2f}"
    ax.set(title=title, xlabel="true time (simulated)", ylabel="estimate")
axes[0].legend()
plt.show()
