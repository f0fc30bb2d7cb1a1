"""The functions that are a part of the language, such as eval. Only these reach past the public `Context`."""
