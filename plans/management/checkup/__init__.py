"""The checks of `runcard doctor`, a module for each thing that it looks at."""
