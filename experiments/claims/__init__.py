"""The claims that each experiment tests, in a module of the same name."""
