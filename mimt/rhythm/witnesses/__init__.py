"""madmom, the BiLSTM and the AR model, and the evidence that they give."""
