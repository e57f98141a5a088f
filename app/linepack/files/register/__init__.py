"""The network register as files."""

from linepack.files.register.reading import read_register
from linepack.files.register.writing import write_register
from linepack.files.register_file import RegisterFile

__all__ = ["RegisterFile", "read_register", "write_register"]
