"""Signatures over answers, and the check that a change of plan keeps to them."""
