"""The dossier: a model's hypotheses, periods and evidence as one HTML file."""
