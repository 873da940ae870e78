"""What several operations ask of space: how faces lie, what is near them, and what they cross."""
