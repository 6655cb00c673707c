"""
A bipartite network
===================

What are the inner nodes when a network has two kinds of node only? They are latent. In this
**simulated** network of plants and pollinators, visits depend on which guild each belongs to.
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import nx_tropical as nxt

rng = np.random.default_rng(0)
rates = [[30, 6, 2], [3, 20, 8], [2, 4, 25]]
B = nx.Graph()
B.add_nodes_from((f"plant {i}" for i in range(15)), bipartite=0)
B.add_nodes_from((f"bee {j}" for j in range(21)), bipartite=1)
for i, j in np.ndindex(15, 21):
    B.add_edge(f"plant {i}", f"bee {j}", weight=int(rng.poisson(rates[i // 5][j // 7])))
known, hidden = nxt.hold_out_edges(B, 0.2, seed=0)

# %%
# The ``bipartite`` attribute gives X and Z. The latent nodes come to stand for guilds.

parts = nxt.four_partition(known, "latent", ranks=(3, 3))
result = nxt.tropical_trifactorize(known, parts, method="rlConsecutive", n_init=30, seed=0)
nxt.plot_factors(result).suptitle("Simulated plants and pollinators")
plt.show()

# %%
# The factors are there to be read. For the estimates alone, the one-call form needs no ranks.

truth = [w for _, _, w in hidden]
print(f"guessing the mean  RMSE {nxt.metrics.rmse(truth, np.nanmean(parts.R)):.1f}")
steps, one_call = nxt.predict_edges(known, result), nxt.predict_edges(known, seed=0)
for name, H in (("three steps", steps), ("one call", one_call)):
    error = nxt.metrics.rmse(truth, [H[u][v]["weight"] for u, v, _ in hidden])
    print(f"{name:18} RMSE {error:.1f}")
