"""From any file to a table of named fields. Nothing here knows of pipelines."""
