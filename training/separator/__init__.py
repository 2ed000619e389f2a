"""Train the bundled separator."""
