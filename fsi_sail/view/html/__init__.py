"""The HTML report: its tables, charts and page."""
