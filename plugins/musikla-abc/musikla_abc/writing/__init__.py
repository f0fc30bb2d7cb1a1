"""From a score to one ABC tune."""
