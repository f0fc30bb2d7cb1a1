"""The solfège score language."""
