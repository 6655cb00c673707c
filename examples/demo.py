"""A survey has missed a fifth of the ties. One call with no options puts the likely ones back."""

import networkx as nx

import nx_tropical as nxt

whole = nx.les_miserables_graph()
surveyed = whole.copy()
surveyed.remove_edges_from(list(whole.edges)[::5])
H = nxt.predict_edges(surveyed, seed=0)

probability = nx.get_edge_attributes(H, "probability")
print(f"Les Misérables, with {whole.size() - surveyed.size()} of its {whole.size()} ties removed.")
print(f"predict_edges adds {len(probability)} ties. These are the likeliest:\n")
print(f"{'pair':30}{'probability':>12}{'weight':>8}   truth")
for u, v in sorted(probability, key=probability.get, reverse=True)[:10]:
    truth = f"a tie of weight {whole[u][v]['weight']}" if whole.has_edge(u, v) else "no tie"
    print(f"{u + ' – ' + v:30}{probability[u, v]:12.2f}{H[u][v]['weight']:8.1f}   {truth}")
print(f"\n{sum(whole.has_edge(*pair) for pair in probability)} of the {len(probability)} are real.")
