"""The timeline, publishing and comparing."""
