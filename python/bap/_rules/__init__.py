"""The rules of a port, one in each file. `registry` lists them, and `_check` judges them apart."""
