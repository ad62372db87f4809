"""Reviewing and deciding proposals."""
