"""Learns from shoppers on a schedule."""
