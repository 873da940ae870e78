"""Carrying data that a history does not hold, such as UV maps, from one result to another.

transfer.py has the method and an example.
"""
