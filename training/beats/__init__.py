"""Training of the BiLSTM that hears beats, downbeats and meter."""
