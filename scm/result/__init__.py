"""A run from start to finish: `run`, its `Result`, and the files that it writes."""
