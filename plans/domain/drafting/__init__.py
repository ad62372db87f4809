"""Changes to a plan: how edits become rules, and how proposals meet."""
