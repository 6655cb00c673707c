"""The models behind `predict_edges`, on arrays of edges between numbered nodes."""
