"""The back-office files, for download."""

import asyncio
from tempfile import TemporaryFile
from typing import BinaryIO, Final

from aiohttp import web
from aiohttp.helpers import content_disposition_header
from pydantic import Field

from gateway.back_office import file_name, reports_of, write_report
from gateway.config.settings import MIB
from gateway.console.api_call import ApiCall
from gateway.console.inputs import Name, OnDay
from gateway.console.routing import Routes

_FILE: Final = "application/octet-stream"

routes: Final = Routes("Reports")


class ReportQuery(OnDay):
    format: Name = "csv"
    member: Name = Field("", description="Every firm, if absent")


@routes.get("/api/reports")
async def reports(call: ApiCall) -> dict[str, list[str]]:
    """Each report that the configured markets have, with its formats."""
    return {report: list(formats) for report, formats in reports_of(call.core.config).items()}


@routes.get("/api/reports/{report}", gives=_FILE)
async def download_report(call: ApiCall, query: ReportQuery) -> web.StreamResponse:
    """One day's report, as a file."""
    config, data, pace = call.core.config, call.data, call.console.pace
    wanted = call.path("report"), query.date or call.context.clock.today, query.format, query.member
    disposition = content_disposition_header("attachment", filename=file_name(config, *wanted))

    def write(out: BinaryIO) -> int:
        write_report(out, config, data, *wanted, lambda done, total: pace.rest())
        size = out.tell()
        out.seek(0)
        return size

    # The file is whole before any of it is sent, so a failure is an error and never a short report.
    with TemporaryFile() as file:
        response = web.StreamResponse(headers={"Content-Type": _FILE, "Content-Disposition": disposition})
        response.content_length = await call.console.reports.run(lambda: write(file))
        await response.prepare(call.request)
        while piece := await asyncio.to_thread(file.read, MIB):
            await response.write(piece)
        return response
