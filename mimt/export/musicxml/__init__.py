"""Write MusicXML."""
