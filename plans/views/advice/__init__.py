"""Checks, calls and evidence."""
