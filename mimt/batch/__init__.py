"""Work through many inputs, so that one that fails or kills its worker costs only itself."""
