"""Inferring a rule from examples, each a model before an operation and a model after it.

The method is that of Pascual, Le Gall, Belhaouari and Arnould (AFADL 2023). docs/inference.md says
what it can learn. `infer` (pipeline.py) is the one entry, and goes through these stages:

1. Prepare (example.py). Each model is sewn into solids (shared_walls.py), and becomes a `Shape`
   (shape.py): its map, with the geometry at each dart.
2. Pair the darts of the before with those of the after, by geometry (dart_correspondence.py) or by
   links alone (propagation.py). Under a pairing, a `JoinedMap` (joined_map.py) tells what changed.
3. Fold (fold.py). Given an orbit for the hook, darts that behave alike all along it become one
   node. That gives the two sides of a rule.
4. Interpret (interpretation.py). Add the arcs that the example could not show, and declare the cap
   and the pieces. The result is a `Candidate`: a rule without expressions, and its darts in the
   example (folded_rule.py).
5. Fit (fit/) the expressions and parameters that give the after's positions and colors.
6. Write the rule's text (rule_text.py), read it back through the checker, and apply it to every
   example (proof.py).

The pairing and the hook are guesses, so this is a search. It tries orbit types from the largest
down, within each the pairings from the likeliest, and within each the hooks. Stages 3 to 6 raise
SpoliaError to reject a guess, and the first rule that reproduces every example is returned.
"""
