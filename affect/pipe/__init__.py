"""What is assessed: a pipe's fields, its steel, and where each row came from."""

from affect.pipe.pipe import Pipe

__all__ = ["Pipe"]
