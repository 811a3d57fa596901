"""Measurements of labelled objects on named intensity images, whatever made the labels."""
