"""The thesis's figures, recomputed from their captions."""
