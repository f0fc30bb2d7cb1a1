"""From a score to source that reads as if it were written by hand."""
