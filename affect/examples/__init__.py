"""The examples that come with the package."""
