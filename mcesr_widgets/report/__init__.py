"""Results for reading and handing on: units, tables, spreadsheets and code. No widgets."""
