"""The web page: a score and a piano roll that play."""
