"""
Which ties did we miss?
=======================

A survey has missed some ties, and nobody knows which. With ``absent="unsure"`` every non-edge gets
the probability that it is one of them. We remove a fifth of the ties among the characters of *Les
Misérables* (Knuth 1993), and see how many are found again.
"""

import matplotlib.pyplot as plt
import networkx as nx

import nx_tropical as nxt

whole = nx.les_miserables_graph()
surveyed, missed = nxt.hold_out_edges(whole, 0.2, seed=0)
H = nxt.predict_edges(surveyed, absent="unsure", missed=0.2, seed=0)

probability = nx.get_edge_attributes(H, "probability")
likeliest = sorted(probability, key=probability.get, reverse=True)[:30]
found = sum(whole.has_edge(*pair) for pair in likeliest)
print(f"{len(missed)} of the {len(probability):,} non-edges are missed ties.")
print(f"Of the {len(likeliest)} likeliest, {found} are.")

# %%
# These are the pairs to look for on the next visit.

nxt.draw_predictions(H, max_recovered=30)
plt.show()

# %%
# The matrix shows the probability of every non-edge, beside the known weights.

nxt.plot_matrix(H)
plt.show()
