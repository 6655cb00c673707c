"""
Why this estimate?
==================

What makes the package think that two animals are close? We **simulate** a society, hide its
strongest tie, and ask.
"""

import matplotlib.pyplot as plt

import nx_tropical as nxt

G = nxt.datasets.simulated_society(40, traits=True, seed=0)
u, v, truth = max(G.edges(data="weight"), key=lambda edge: edge[2])
del G[u][v]["weight"]

why = nxt.explain_edge(G, u, v, traits=["sex", "age"], absent="zero", seed=0)
print(why)
print(f"The true weight is {truth:.3g}.")

# %%
# The parts lead from the weight of a usual pair to the estimate.

nxt.plot_explanation(why)
plt.show()
