"""The search report: volumes, click-through, conversion and failing queries, by day."""
