"""Published methods for meter and tempo, as their papers give them."""
