"""`spolia show`: print a history."""

from __future__ import annotations

import argparse

from .console import DONE, say
from .source import add_model_argument, read_source

HELP = "print a model's history as a listing"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    say(read_source(arguments.model).model.listing().rstrip("\n"))
    return DONE
