"""The parts of benchmark.py.

`rows` says what is compared. A work is a function `(trial, size)` in a file of `works`, which has
one for each engine. `bench` runs each work in a fresh process, and `report` prints the tables.
"""
