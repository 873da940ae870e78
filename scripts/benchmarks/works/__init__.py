"""What is measured: a file for each engine, and a function `(trial, size)` for each work."""
