"""The window: PySide6 widgets over Qt-free models."""
