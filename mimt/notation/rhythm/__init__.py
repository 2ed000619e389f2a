"""Put notes on the beat grid, and give them their written values."""
