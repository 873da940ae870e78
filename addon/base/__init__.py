"""What all parts of the add-on use. Nothing here knows of a stored history."""
