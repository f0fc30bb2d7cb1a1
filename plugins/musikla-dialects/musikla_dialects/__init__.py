"""Three other music languages, read as data."""
