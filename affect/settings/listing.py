"""This has moved."""

from affect.settings.writing import parameter_columns as parameter_columns
