"""Tables whose cells have types: DataFrames, arrays and the objects of R."""
