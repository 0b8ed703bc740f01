"""Running an installation: scheduled tasks, the record of their runs, its status and its metrics."""
