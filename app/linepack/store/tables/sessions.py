"""Browsers that are signed in, and links that will sign one in."""

from sqlalchemy import Column, ForeignKey, Table, Text

from linepack.store.tables.base import Moment, metadata

sessions = Table(
    "sessions",
    metadata,
    Column("digest", Text, primary_key=True),  # SHA-256; the secret itself is never stored
    Column("kind", Text, nullable=False),
    Column("token_id", ForeignKey("tokens.id"), nullable=False),
    Column("expires_at", Moment, nullable=False),
)
