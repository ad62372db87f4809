"""Turning a table that has been read into changes to a plan."""
