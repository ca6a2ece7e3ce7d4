"""The HTTP routes. A route's function name is its operation id, which clients depend on."""
