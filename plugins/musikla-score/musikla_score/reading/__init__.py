"""Reads MusicXML: from a file to a document, to the score as it is written, to the music that it plays."""
