"""Reading and writing the files that networks come in."""
