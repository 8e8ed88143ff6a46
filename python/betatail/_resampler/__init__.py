"""Where replicates run, and how their progress shows."""
