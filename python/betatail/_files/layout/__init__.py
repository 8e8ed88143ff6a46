"""From a grid of cells to a table: where it starts and ends, and what its columns are called."""
