"""MusicXML 4.0, from which every engraved format is made."""
