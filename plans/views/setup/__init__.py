"""A system's settings, lists, people and notices."""
