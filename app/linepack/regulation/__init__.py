"""ANRE Order 72/2022: snapshot in, record out. Pure: no clock, no I/O."""
