"""Work that outlasts a request: reindexing, importing an upload, the nightly rebuild, and backups."""
