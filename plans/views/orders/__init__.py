"""Make a change: an order, built from plain controls, and surges."""
