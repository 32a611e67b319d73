"""The tree, the door to the operator, and algebra on stacks of blocks."""
