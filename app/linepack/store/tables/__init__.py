"""The schema. Every module here adds its tables to `base.metadata`; Alembic builds the database."""

from importlib import import_module
from pkgutil import iter_modules

from sqlalchemy import MetaData

from linepack.store.tables.base import metadata


def whole_schema() -> MetaData:
    for module in iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    return metadata
