"""Rebuilds the weights that ship in `analysis`. docs/developer/detector.md has the command."""
