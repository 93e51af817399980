"""The main jobs in a browser, as ``affect app`` serves them.

Each of the four views is a Shiny module with a ``view`` and a ``server``. They calculate only
through the public names of ``affect``, and show and download what a result's account says.
"""
