"""What a person plays with: keyboards, takes, buffers and the prompt."""
