"""Consumes the events table's stream, and copies each event to the daily records for trends and reports."""
