"""Logo: a language to read, a kind of event, an output and functions."""
