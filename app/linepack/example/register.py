"""The example's register."""

from functools import cache
from pathlib import Path

from linepack.files.register import read_register
from linepack.model.network import Network

REGISTER_FOLDER = Path(__file__).parent / "network"
MADE_UP = "Made-up data: the towns are real, but the network and its readings are invented."


@cache
def example_network() -> Network:
    """A Romania-shaped network of about 100 pipes. The result is shared: do not write to it."""
    return read_register(REGISTER_FOLDER).network
