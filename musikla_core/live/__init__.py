"""Playing against a clock."""
