"""The contract that a scheme meets, and the registry that finds one by name."""
