"""Reads that need the database. Nothing here writes."""
