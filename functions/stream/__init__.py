"""Follows the events table, and files each event for trends and reports."""
