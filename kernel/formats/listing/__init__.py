"""Listings: the text form of a history, for people to read and write.

`scanner` cuts the text into statements, `syntax` parses them into lines, and `reader` makes steps
of those, looking each name up in the map that `recorder` replays. `writer` uses the same recorder
to learn where a name alone would not give the reference back.
"""
