"""`python -m api.openapi` prints the OpenAPI document."""

import json

from pydantic import SecretStr

from api.app import create_app
from workers.settings import Settings

if __name__ == "__main__":
    app = create_app(Settings(redis_url=SecretStr("unix:///unused")))  # it connects only when it serves
    print(json.dumps(app.openapi(), indent=1))
