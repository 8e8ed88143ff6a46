"""The beta kernel, for those who want it alone."""
