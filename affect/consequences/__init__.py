"""From a release to the harm that it does."""
