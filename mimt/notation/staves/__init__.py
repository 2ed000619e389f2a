"""Share a player's notes among staves and voices, and cut them into bars."""
