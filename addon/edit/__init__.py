"""The one transaction that changes a history, and the rebuild of its mesh."""
