"""Run the state machine of the naming laws for long, with new random edit sequences."""

from __future__ import annotations

import argparse
import importlib
import random
import sys

from environment import ROOT, parse_and_enter

_BATCH = 100
"""Hypothesis keeps what it has drawn, so a long run is made of short ones."""


def main(sequences: int, first_seed: int) -> None:
    from hypothesis import seed, settings
    from hypothesis.stateful import run_state_machine_as_test

    sys.path[:0] = [str(ROOT / "tests"), str(ROOT / "tests" / "laws")]
    machine = importlib.import_module("machine")
    batch = 0
    while machine.TRIED["sequences"] < sequences:
        print(f"seed {first_seed + batch}: {machine.TRIED['sequences']} sequences done", flush=True)
        laws = seed(first_seed + batch)(type("Laws", (machine.Laws,), {}))
        run_state_machine_as_test(laws, settings=settings(machine.SETTINGS, max_examples=_BATCH))
        batch += 1
    print("No violation. Judged:", dict(machine.TRIED))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sequences", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=random.randrange(10**9))
    arguments = parse_and_enter(parser, tools=True)
    main(arguments.sequences, arguments.seed)
