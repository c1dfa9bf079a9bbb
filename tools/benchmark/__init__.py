"""Runs vcm and its peers side by side: `python3 -m tools.benchmark --help`."""
