"""Works on jobs, and starts those that a dropped file or the schedule asks for."""
