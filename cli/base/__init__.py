"""What all commands share: the console, the deadline, and the view of a model."""
