"""Problem files, tables and reports."""
