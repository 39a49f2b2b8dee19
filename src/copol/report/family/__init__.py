"""The folder and page of a family of designs."""
