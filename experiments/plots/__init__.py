"""The figures and tables of each experiment, in a module of the same name."""
