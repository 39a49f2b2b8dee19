"""Families: one specification that stands for many designs."""
