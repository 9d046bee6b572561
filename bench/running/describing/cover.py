"""The facts of a report's cover that no bench can know, from a file that a lab keeps."""

import contextlib
import re
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, model_validator

from reports import Run
from scenarios import InputError
from scenarios.parsing import Invalid, Section, Text, quoted, read_document

_DATE_FORMS = ("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y")
_NAMED_MONTHS = ("%d %B %Y", "%d %b %Y", "%B %d %Y", "%b %d %Y", "%d-%b-%Y")


def _date(raw: object) -> date:
    text = " ".join(str(raw).replace(",", " ").split())
    meant = set()
    for form in (*_DATE_FORMS, *_NAMED_MONTHS):
        with contextlib.suppress(ValueError):
            meant.add(datetime.strptime(text, form).date())
    if len(meant) != 1:
        doubt = "may have its day or its month first" if meant else "is no date"
        raise Invalid(f"{quoted(text)} {doubt}; write year, month and day, as in 2025-03-31")
    return meant.pop()


Date = Annotated[date, BeforeValidator(_date)]


class _Form(Section):
    @model_validator(mode="before")
    @classmethod
    def _as_on_paper(cls, raw: Any) -> Any:
        """A line may be left blank, and a name may have a space in it."""
        if isinstance(raw, dict):
            known = {name.replace("_", ""): name for name in cls.model_fields}
            filled = {key: value for key, value in raw.items() if value != ""}
            raw = {known.get(re.sub(r"[\s_-]", "", k).casefold(), k): v for k, v in filled.items()}
            if len(raw) < len(filled):
                raise Invalid("a key is given twice, in different spellings")
        return raw


class Instrument(_Form):
    name: Text
    serial_number: Text = ""
    calibrated: Date | None = None
    due: Date | None = None
    certificate: Text = ""


class Cover(_Form):
    maker: Text = ""
    model: Text = ""
    serial_number: Text = ""
    firmware: Text = ""
    place: Text = ""
    operator: Text = ""
    approver: Text = ""
    remarks: Text = ""
    settings: dict[str, Text] = Field({}, max_length=200)
    instruments: list[Instrument] = Field([], max_length=50)


def read_cover(path: Path | None) -> dict[str, Any]:
    """For `Run.cover`. Raises InputError."""
    if path is None:
        return {}
    return read_document(path, Cover).model_dump(mode="json", exclude_defaults=True)


def put_cover(run: Run, cover: dict[str, Any], operator: str = "", serial_number: str = "") -> None:
    run.cover = cover
    run.operator = operator or cover.get("operator", "")
    run.serial_number = serial_number or cover.get("serial_number", "")


def replace_cover(run: Run, path: Path, serial_number: str = "") -> None:
    """Of a run that was played already, and so cannot become another relay's."""
    cover = read_cover(path)
    named = serial_number or cover.get("serial_number")
    if run.serial_number and named not in (None, run.serial_number, run.cover.get("serial_number")):
        raise InputError(path, None, f"this names another relay: the run is of {run.serial_number}")
    was_named = run.operator != run.cover.get("operator") or "operator" not in cover
    put_cover(run, cover, run.operator if was_named else "", run.serial_number)
