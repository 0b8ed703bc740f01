"""Work that outlasts a request: reindexing, rolling back and importing an uploaded file."""
