"""The data model of what was played, and the terms that every stage shares. Private."""
