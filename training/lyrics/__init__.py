"""Choose the settings of the lyrics stage, on songs whose words are sung by a machine."""
