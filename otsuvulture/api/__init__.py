"""The public functions, which are thin layers over the runner and the batch."""
