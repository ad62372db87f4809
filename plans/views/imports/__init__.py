"""Importing a response table."""
