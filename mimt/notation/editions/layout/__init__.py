"""How much room the music takes, and where its lines break."""
