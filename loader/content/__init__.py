"""From a path or a stream to plain text or bytes, and the options and limits of reading."""
