"""What reading a register gives, whatever its format."""

from dataclasses import dataclass

from linepack.model.network import Network
from linepack.model.notice import Notice


@dataclass(frozen=True)
class RegisterFile:
    network: Network
    notes: tuple[Notice, ...] = ()
