"""The pages that stand outside any one system's site."""
