"""
Which way do the commuters go?
==============================

A layered network, in the three steps. **Simulated** commuters cycle from home to a pier, cross a
river by ferry, and cycle on to work, by the quickest route. We know the minutes of only some legs
and some whole journeys. Nobody has timed the trips from home to the far bank.
"""

from itertools import pairwise, product

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import nx_tropical as nxt

whole, truth = nxt.datasets.simulated_journeys(seed=0)
G, hidden = nxt.hold_out_edges(whole, 0.3, seed=0)

parts = nxt.four_partition(G, truth.sets)
result = nxt.tropical_trifactorize(G, parts, method="annealed", semiring="min_plus", seed=0)
H = nxt.predict_edges(G, result)

# %%
# Every whole journey says something about the legs along its route. The one call knows nothing of
# routes, so it does worse, above all for the trips that nobody has timed.

far_bank = nxt.algebra.min_plus(truth.G1, truth.S).ravel()
is_whole = [u in parts.X and v in parts.Z for u, v, _ in hidden]
panels = {
    "Hidden legs": [edge for edge, flag in zip(hidden, is_whole, strict=True) if not flag],
    "Hidden whole journeys": [edge for edge, flag in zip(hidden, is_whole, strict=True) if flag],
    "Home to the far bank, never timed": [
        (u, v, time) for (u, v), time in zip(product(parts.X, parts.W), far_bank, strict=True)
    ],
}
one_call = nxt.predict_edges(G, absent="unknown", seed=0)
figure, axes = plt.subplots(1, 3, figsize=(11, 4), layout="constrained")
for ax, (title, edges) in zip(axes, panels.items(), strict=True):
    minutes = [time for *_, time in edges]
    for name, filled, look in (("one call", one_call, "x"), ("three steps", H, "o")):
        estimates = [filled[u][v]["weight"] for u, v, _ in edges]
        error = nxt.metrics.rmse(minutes, estimates)
        colour = "#0072B2" if filled is H else "#E69F00"
        ax.scatter(minutes, estimates, 16, colour, marker=look, label=f"{name}: RMSE {error:.1f}")
    ax.axline((np.mean(minutes),) * 2, slope=1, color="black", lw=0.8)
    ax.set(title=title, xlabel="true minutes (simulated)", ylabel="estimate")
    ax.legend(loc="lower right")
plt.show()

# %%
# The annealed factors are estimates of the real legs, so ``result.path`` names real routes. Here
# are two journeys that were hidden, each with a hidden leg on its true route.


def true_route(home, work):
    routes = [[home, west, east, work] for west, east in product(parts.Y, parts.W)]
    return min(routes, key=lambda route: nx.path_weight(whole, route, "weight"))


routes = [true_route(home, work) for home, work, _ in panels["Hidden whole journeys"]]
right = np.mean([result.path(route[0], route[-1]) == route for route in routes])
print(f"{right:.0%} of the hidden journeys get their true route.")

hard = [route for route in routes if not all(G.has_edge(*leg) for leg in pairwise(route))]
figure, axes = plt.subplots(1, 2, figsize=(12, 6), layout="constrained")
for ax, route in zip(axes, (hard[0], hard[-1]), strict=True):
    nxt.draw_four_partition(result, path=(route[0], route[-1]), true_path=route, ax=ax)
    ax.set_title(f"{route[0]} to {route[-1]}: truly {whole[route[0]][route[-1]]['weight']} minutes")
plt.show()

# %%
# The three factors, beside the whole journeys.

nxt.plot_factors(result)
plt.show()

# %%
# The paper's triFastSTMF fits the whole journeys alone, and stalls sooner. Its factors are no
# estimates of the legs. ``predict_edges`` gives the same estimates for either result, because it
# takes only the sets and the semiring from it: the gain above is not that of the paper's method.

paper = nxt.tropical_trifactorize(G, parts, semiring="min_plus", seed=0)
nxt.plot_convergence({"triFastSTMF": paper, "annealed": result})
plt.show()
