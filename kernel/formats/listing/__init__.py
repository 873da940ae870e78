"""Listings: the text form of a history, for people to read and write."""
