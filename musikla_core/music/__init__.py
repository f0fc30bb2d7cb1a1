"""Music as a value: pitch, voices, events and the algebra that combines them."""
