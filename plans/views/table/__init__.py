"""The table and its editor."""
