"""Feeds that shops publish for comparison sites and search services."""
