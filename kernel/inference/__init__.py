"""Inferring a rule from an example before and after."""
