"""Where ``largest_segments`` was."""

from affect.studies.fleet import largest_segments as largest_segments
