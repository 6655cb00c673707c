"""Hide a fifth of the weights of a network that ships with NetworkX, and recover them."""

import networkx as nx
import numpy as np

import nx_tropical as nxt

G = nx.les_miserables_graph()
known, hidden = nxt.hold_out_edges(G, 0.2, seed=0)
H = nxt.predict_edges(known, ebunch=hidden, seed=0)

truth = [w for _, _, w in hidden]
estimates = [H[u][v]["predicted_weight"] for u, v, _ in hidden]
mean = np.mean([w for _, _, w in known.edges(data="weight")])
print(f"Les Misérables, with {len(hidden)} of {G.number_of_edges()} weights hidden")
print(f"RMSE of predict_edges:      {nxt.metrics.rmse(truth, estimates):.2f}")
print(f"RMSE of guessing the mean:  {nxt.metrics.rmse(truth, mean):.2f}")
