"""Train the band witness, and fit the cross-check that weighs all the witnesses."""
