"""Rewriting rules: patterns, expressions, checking, application and boards.

A rule (rule.py) is read from a file (files/) and checked once (checker.py). A script applies it
through its `Run` (run.py): match.py finds the darts, engine.py rewrites the links, and embedder.py
gives the values. What is left is an `Application` (application.py), which naming questions.
"""
