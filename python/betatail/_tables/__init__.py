"""From users' arrays and frames to columns that the core can read."""
