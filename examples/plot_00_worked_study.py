"""
A study from start to finish
============================

From a DataFrame of sightings to communities, a test and the figures for a paper. The study is
**simulated**: 36 birds live in three clans, and females join flocks more readily than males.
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd

import nx_tropical as nxt

rng = np.random.default_rng(0)
birds = pd.DataFrame(
    {"sex": ["F", "M"] * 18, "age": rng.integers(1, 9, 36), "clan": np.repeat([1, 2, 3], 12)},
    index=[f"B{number:02}" for number in range(1, 37)],
)
readiness = np.where(birds.sex == "F", 1.0, 0.6) * rng.lognormal(sigma=0.15, size=36)
records = []
for flock in range(400):
    chances = readiness * np.where(birds.clan == rng.integers(1, 4), 0.35, 0.015)
    season = "winter" if flock < 300 else "spring"
    records += [(season, flock, bird) for bird in birds.index[rng.random(36) < chances]]
sightings = pd.DataFrame(records, columns=["season", "flock", "bird"])
print(sightings.head())

# %%
# The network
# -----------
# We keep the winter flocks. The reader says in a warning how it understood the table. Each pair
# gets its simple ratio index, and the number of flocks behind it as ``effort``.

G = nxt.read_network(sightings, group="flock", member="bird", where={"season": "winter"})
nx.set_node_attributes(G, birds[["sex", "age"]].to_dict("index"))

communities = nx.community.louvain_communities(G, seed=0)
nxt.draw_predictions(G, color=communities)
plt.show()

# %%
# How clear are the communities?
# ------------------------------
# Three hundred flocks leave doubt about every index. We draw networks that could be the true one,
# and find the communities afresh in each.


def modularity(H):
    return nx.community.modularity(H, nx.community.louvain_communities(H, seed=0))


draws = list(nxt.sample_networks(G, seed=0))
print("Modularity {:.2f}, from {:.2f} to {:.2f}".format(*nxt.measure_intervals(draws, modularity)))

# %%
# Who is most sociable?
# ---------------------
# These bounds are for each bird's own strength. They are no test of a difference between the sexes.


def strength(H):
    return H.degree(weight="weight")


intervals = nxt.measure_intervals(draws, strength)
nxt.plot_intervals(intervals, color=G.nodes(data="sex"), label="strength (simulated)")
plt.show()

# %%
# Do the sexes differ?
# --------------------
# A regression is the test. It allows for the doubt in the indices, and for the chance in which
# birds were studied. Males were seen less often, so we must say whether to control for that. Here
# every bird in a flock was identified, so being seen less *is* being less sociable. The test finds
# the effect of sex that we built in, and none of age.

effects = nxt.regress_nodes(G, strength, traits=["sex", "age"], control="none", seed=0)
print(effects)
nxt.plot_effects(effects, label="effect on strength (simulated)")
plt.show()

# %%
# Each result becomes a DataFrame in one line. To save a picture, call ``plt.savefig("name.pdf")``
# in place of ``plt.show()``.

print(pd.DataFrame.from_dict(dict(effects), orient="index").round(3))
