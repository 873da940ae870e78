"""Rewriting rules: patterns, expressions, checking, application and boards."""
