"""From a table to variables: which columns and rows are measurements, and their values."""
