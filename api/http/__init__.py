"""What every route needs from HTTP: the key check, request bodies and error replies."""
