"""The written music that the BiLSTM learns from, and how it is played and misheard."""
