"""The database: Postgres, or SQLite with no set-up."""
