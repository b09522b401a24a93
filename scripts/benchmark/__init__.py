"""xorcert and its peers, side by side in one run: `python -m scripts.benchmark --help`."""
