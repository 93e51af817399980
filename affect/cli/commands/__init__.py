"""One module for each command, and beside it what only that command prints."""
