"""One reader per data format. Each takes a `TextFile`; `qcomp.data.reading` has the table."""
