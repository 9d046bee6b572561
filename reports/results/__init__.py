"""The one record of a run, and the words for it."""

from reports.results.commands import typed as typed
from reports.results.record import (
    LAYERS as LAYERS,
    Layer as Layer,
    Verdict as Verdict,
    is_case_of as is_case_of,
    worst as worst,
)
from reports.results.wording import (
    counted as counted,
    describe_case as describe_case,
    describe_check as describe_check,
    is_loosening as is_loosening,
    mended_notes as mended_notes,
    printable as printable,
    printable_lines as printable_lines,
    quantity as quantity,
    section_for as section_for,
    skipped_share as skipped_share,
    where_to_look as where_to_look,
)
