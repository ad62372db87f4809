"""The committee's meetings, and the periodic review."""
