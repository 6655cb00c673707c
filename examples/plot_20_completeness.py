"""
Did we watch long enough?
=========================

Insects were logged on the flowers of two simulated sites, one for twelve days and one for six. The
heath seems to have fewer ties. Does it, or was it only watched less?
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd

import nx_tropical as nxt

rng = np.random.default_rng(0)


def simulated_site(days, spread):
    """The wider the spread of the species' abundances, the more nested is the web."""
    rates = np.outer(rng.lognormal(0, spread, 12), rng.lognormal(0, spread, 40))
    counts = rng.poisson(60 * rates / rates.sum() * rng.gamma(5, 0.2, (days, 1, 1)))
    day, plant, insect = counts.nonzero()
    names = {"plant": [f"plant {k}" for k in plant], "insect": [f"insect {k}" for k in insect]}
    log = pd.DataFrame({"day": day, **names, "visits": counts[day, plant, insect]})
    return nxt.read_network(log, weight="visits", period="day")


sites = {"meadow": simulated_site(12, spread=1.1), "heath": simulated_site(6, spread=0.5)}
curves = {name: nxt.accumulation_curve(G, seed=0) for name, G in sites.items()}
print(curves["heath"])
nxt.plot_accumulation(curves)
plt.show()

# %%
# At equal effort the heath has more ties. These are the ones that the meadow's log likely missed.

H = nxt.predict_edges(sites["meadow"], watched=2, seed=0)
nxt.draw_predictions(H)
plt.show()

# %%
# In nested order, they fill the corner of the common species.

nxt.plot_matrix(H)
plt.show()

# %%
# Any function of a graph is a measure. NODF, a measure of nestedness, grows with the effort too, so
# the sites must be compared at the same number of days.


def nodf(G):
    plants = [node for node, side in G.nodes(data="bipartite") if side == 0]
    cells = nx.bipartite.biadjacency_matrix(G, plants, weight=None).toarray()
    overlaps = []
    for A in (cells, cells.T):
        degrees = A.sum(axis=1)
        shared = (A @ A.T) / np.maximum(degrees, 1) * (degrees[:, None] > degrees)
        overlaps.append((shared + shared.T)[np.triu_indices(len(A), 1)])
    return 100 * np.concatenate(overlaps).mean()


nxt.plot_accumulation({name: nxt.accumulation_curve(G, nodf, seed=0) for name, G in sites.items()})
plt.show()
