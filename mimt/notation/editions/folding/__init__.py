"""Write once what is played alike."""
