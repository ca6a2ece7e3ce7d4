"""What one cell holds: a number, a date, a word, or a label with a known meaning."""
