"""The rules, stated once for live simulation and for files. `catalog` lists them."""
