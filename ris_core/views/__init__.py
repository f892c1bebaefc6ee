"""Results as words, tables, figures, links and files."""
