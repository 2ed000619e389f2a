"""The songs that the server keeps: their rows, their corrections and their jobs."""
