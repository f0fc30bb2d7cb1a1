"""A run that goes on while its program is replaced."""
