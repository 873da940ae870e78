"""Giving a step other targets, so that the later steps move along."""
