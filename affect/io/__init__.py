"""Files in and out. Modules load on first use, so that parsing an option does not load NumPy."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "clouds": ["read_cloud", "read_cloud_grid"],
        "harm": ["read_harm_table"],
        "pipes": ["PipeTable", "read_cover_table", "read_pipes"],
        "records": ["read_records"],
        "writing": ["write_table"],
    },
)
