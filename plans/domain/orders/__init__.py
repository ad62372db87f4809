"""Orders: what a director means in one sentence, and the cells that achieve it."""
