"""What all commands share: the console, the deadline, and a model with its file and its view."""
