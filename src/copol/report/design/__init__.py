"""The results of one design: its files, its page and its figures."""
