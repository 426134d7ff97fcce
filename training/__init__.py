"""Fits the model of `detect_breaks` to simulations: `make model`. docs/breaks.md explains it."""
