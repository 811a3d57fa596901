"""Learning from strokes: grids of the stroked planes > cues > weak labels > settings."""
