"""Files outside Redis, in a folder or a bucket. Nothing here knows about jobs."""
