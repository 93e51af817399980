"""The main jobs in a browser, as ``affect app`` serves them.

Each of the four views is a Shiny module with a ``view`` and a ``server``. They use only the public
names of ``affect``, and calculate nothing themselves.
"""
