"""The bundled example. The network and its readings are made up."""
