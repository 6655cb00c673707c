"""Tables of distances: routes, coordinates and trees, and estimates that are distances too."""
