"""Measurement files."""

from datetime import UTC, datetime, timedelta
from typing import Annotated

from fastapi import APIRouter, Path, Query, Request, Response
from pydantic import Field

from api.http.links import link
from api.http.problems import Refusal, documented, not_found
from api.http.uploads import Upload, declared_encoding, read_upload
from api.offload import TIMEOUT_S, HelperFailed
from api.readers import MAX_FILE_BYTES, MAX_FILES, UnreadableFile, UploadedFile, read_files
from api.services import client_of, services_of
from schemas.base import Input
from schemas.datasets import Dataset, DatasetContent, ReadOptions
from schemas.jobs import DatasetPage, DatasetSummary
from workers.logs import log
from workers.store.dataset_record import DatasetRecord
from workers.store.packing import pack_columns
from workers.store.record import new_id

router = APIRouter(tags=["datasets"])

DatasetId = Annotated[str, Path(alias="id", description="The dataset's id.")]

_FILE = {"type": "string", "format": "binary"}
_FORM = {"type": "object", "title": "DatasetForm", "properties": {"file": _FILE}, "required": ["file"]}
_BODY = {
    "required": True,
    "content": {"multipart/form-data": {"schema": _FORM}, "application/octet-stream": {"schema": _FILE}},
}


@router.post(
    "/v1/datasets",
    status_code=201,
    response_model=Dataset,
    responses=documented(400, 401, 408, 413, 422, 429, 503),
    openapi_extra={"requestBody": _BODY},
)
async def create_dataset(request: Request, options: Annotated[ReadOptions, Query()]) -> Response:
    """Upload CSV, TSV, xlsx, xls or Q-DAS DFQ, recognized by content. The reply says how it was read."""
    services = services_of(request)
    with services.reader_pool.admit():
        uploads = await read_upload(request, MAX_FILE_BYTES, MAX_FILES)
        try:
            content, columns = await services.reader_pool.run(_in_helper, uploads, options)
        except UnreadableFile as error:
            raise Refusal(413 if error.too_large else 422, code=error.code, detail=error.detail) from None
        except HelperFailed:
            detail = f"Reading the file failed or took over {TIMEOUT_S} s. It may be damaged; save it again."
            raise Refusal(422, code="reader_failed", detail=detail) from None
        now = datetime.now(UTC)
        expires_at = now + timedelta(seconds=services.settings.retention_s)
        dataset = Dataset(id=new_id(), created_at=now, expires_at=expires_at, **dict(content))
        document = dataset.model_dump_json()
        await services.datasets.put(client_of(request), dataset.id, document, columns)
    log("dataset_stored", dataset_id=dataset.id, file_bytes=sum(len(file.content) for file in uploads))
    return Response(document, 201, {"Location": link(f"/v1/datasets/{dataset.id}")}, "application/json")


class DatasetQuery(Input):
    """Which page to list."""

    limit: int = Field(50, description="The most datasets on a page.", ge=1, le=1000)
    cursor: str | None = Field(None, description="The last page's `next_cursor`.", pattern=r"^d[0-9]{1,18}$")


@router.get("/v1/datasets", responses=documented(401, 422, 503))
async def list_datasets(
    request: Request, response: Response, query: Annotated[DatasetQuery, Query()]
) -> DatasetPage:
    """Your datasets, newest first, without their columns."""
    before = None if query.cursor is None else int(query.cursor[1:])
    listed = await services_of(request).datasets.select(client_of(request), before, query.limit + 1)
    page = listed[: query.limit]
    response.headers["Cache-Control"] = "no-store"
    return DatasetPage(
        items=[_summary(entry.dataset) for entry in page],
        next_cursor=f"d{page[-1].place}" if len(listed) > query.limit else None,
    )


@router.get("/v1/datasets/{id}", response_model=Dataset, responses=documented(401, 404, 503))
async def get_dataset(request: Request, dataset_id: DatasetId) -> Response:
    """How the file was read, and its columns."""
    document = await services_of(request).datasets.document(client_of(request), dataset_id)
    if document is None:
        raise not_found("dataset")
    return Response(document, media_type="application/json")


@router.delete("/v1/datasets/{id}", status_code=204, responses=documented(401, 404, 503))
async def delete_dataset(request: Request, dataset_id: DatasetId) -> Response:
    """Remove the dataset. Jobs that were accepted keep what they need of it."""
    if not await services_of(request).datasets.delete(client_of(request), dataset_id):
        raise not_found("dataset")
    return Response(status_code=204)


def _summary(dataset: DatasetRecord) -> DatasetSummary:
    return DatasetSummary(
        id=dataset.id,
        created_at=dataset.created_at,
        expires_at=dataset.expires_at,
        format=dataset.file_format,
        rows=dataset.rows,
        column_count=dataset.column_count,
        size_bytes=dataset.stored.size,
    )


def _in_helper(uploads: list[Upload], options: ReadOptions) -> tuple[DatasetContent, dict[str, bytes]]:
    options = options.model_copy(update={"encoding": options.encoding or declared_encoding(uploads)})
    read = read_files([UploadedFile(file.name, file.content) for file in uploads], options)
    return read.content, {column.name: pack_columns([column]) for column in read.columns}
