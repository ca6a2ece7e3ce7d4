"""Jobs and datasets. A small record in Redis is the truth about each; Celery only delivers.

A record names one object, which holds all that is large: the request, the result, tables and columns.
The object is written and made durable first. Then a Lua script changes the state and names the object,
in one atomic step. So a crash can leave an object that no record names, but never the reverse.

When Redis or the storage is down, slow or full, the API's side raises `StoreUnavailable` at once, and
the workers' side raises it for a later retry.
"""
