"""A module for each tool, with a `simulate` of the type `timing.Simulate`."""
