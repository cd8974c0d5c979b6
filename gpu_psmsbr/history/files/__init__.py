"""From published trip files to `Trips`. Its modules import polars, so `history.reading` loads them on demand."""
