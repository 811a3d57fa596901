"""Studies: many seeds, test problems, statistics, and scoring against true masks."""
