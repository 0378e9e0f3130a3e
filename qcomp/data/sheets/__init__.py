"""Sets, tables and graphs out of spreadsheets."""
