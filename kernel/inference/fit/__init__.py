"""Finding the expressions that give a folded rule the positions and colors of its examples.

An expression is a weighted sum of terms, such as the vertex, the middle of its face and the normal
(terms.py). For each orbit of the rule that does not inherit its value, fitter.py sets up linear
equations in the weights (equations.py). search.py finds the smallest sets of terms that solve them,
and choice.py chooses among those. weights.py rounds the weights, and expression_text.py writes the
sum, with a parameter for each number that is no simple fraction.
"""
