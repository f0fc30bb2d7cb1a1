"""From events to bars, staves, ties and spelling. It knows no file format."""
