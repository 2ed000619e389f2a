"""The note detector: its network, loss, validation and command."""
