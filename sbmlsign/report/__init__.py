"""Shows a table of signs: terminal, JSON, CSV, HTML, figures."""
