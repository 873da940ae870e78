"""What is shown of a model: explanations, pictures, comparisons and the dossier."""
