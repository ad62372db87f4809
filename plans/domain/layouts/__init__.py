"""The shapes that a plan takes in files and on paper."""
