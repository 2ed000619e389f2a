"""A user's corrections, for the command line and the web app alike. Private."""
