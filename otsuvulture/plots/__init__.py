"""matplotlib figures (never pyplot), shared by the window, the commands and the reports."""
