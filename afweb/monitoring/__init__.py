"""Monitoring periods: days of spot checks at home, which are reviewed together and have one report."""
