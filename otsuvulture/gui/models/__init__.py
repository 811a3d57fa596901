"""The window's state and work. Nothing here imports Qt; widgets subscribe to events."""
