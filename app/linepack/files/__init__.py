"""Users' tables, in and out. Units become SI here."""
