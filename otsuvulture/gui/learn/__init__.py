"""The Learn tab: the replay and the lessons."""
