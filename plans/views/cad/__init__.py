"""Deliveries, downloads, profiles and tokens."""
