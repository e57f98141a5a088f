"""The bundled example. The network and its readings are made up."""

from linepack.example.register import MADE_UP, REGISTER_FOLDER, example_network
from linepack.example.telemetry import example_readings

__all__ = ["MADE_UP", "REGISTER_FOLDER", "example_network", "example_readings"]
