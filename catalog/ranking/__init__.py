"""Which methods are best on a region, and which to recommend. It needs no database."""
