"""Each module here has a list named CASES, which run.py finds by itself."""
