"""Forms of record that are not read, and how to get one that is."""

import re
from pathlib import Path

from scenarios.parsing.errors import InputError

_SCOPE = "an oscilloscope's binary waveform", "save it as CSV, on the scope or in its PC program"
_WORKBOOK = "a workbook or an archive", "save the sheet as CSV, or unpack the record"
_SEL = "export COMTRADE, from the relay or from SEL's event viewer"
_BY_START = {
    rb'\s*"?FID"?\s*[,;\t]': ("an SEL compressed event report (CEV)", _SEL),
    rb"PK\x03\x04|\xd0\xcf\x11\xe0|\x1f\x8b\x08|7z\xbc\xaf|Rar!\x1a": _WORKBOOK,
    rb"MATLAB \d\.\d MAT": ("a MATLAB MAT-file", "write a CSV with writetable or writematrix"),
    rb"TDS[mh][\0-\x1f]": ("a LabVIEW TDMS file", "write the measurement as text (.lvm) or CSV"),
    rb"Title:.*\nDate:(?s:.*)\nPlotname:": (
        "a SPICE raw file",
        "export the traces as text (in LTspice: File, Export data as text)",
    ),
    rb"(?s:.{0,24})WAVEDESC|..:WFM#|:WFMP": _SCOPE,
    rb"\x89HDF|PAR1|\x93NUMPY": ("an HDF5, Parquet or NumPy file", "write the table as CSV"),
    rb"RIFF(?s:....)WAVE": ("a WAV file", "write its samples as CSV, in amperes or volts"),
    rb"%PDF|\x89PNG|\xff\xd8\xff": ("a picture or a document", "export the samples as CSV"),
}
_BINARY_BY_ENDING = {
    ".wfm .bin .isf .trc .wdf .lsf .dav": _SCOPE,
    ".psdata": ("a PicoScope data file", "save it as CSV in PicoScope"),
    ".pl4": ("an ATP plot file", "export COMTRADE or CSV from its plotting program"),
    ".psout": ("PSCAD's binary output", "have PSCAD save its channels as .out files"),
    ".pqd .pqdif": ("a PQDIF file", "export the waveform as COMTRADE"),
    ".mat": ("a MAT-file", "write the table as CSV"),
}
_HEAD_BYTES = 4096


def refuse_foreign(path: Path, data: bytes) -> None:
    """Raises InputError for a form that is known by its first bytes."""
    head = data[:_HEAD_BYTES]
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")  # from UTF-16 too
    for start, form in _BY_START.items():
        if re.match(start, head) or re.match(start, text):
            raise _refusal(path, *form)
    if re.search(rb'FID=SEL-|^"FID",', text, re.MULTILINE):
        raise _refusal(path, "an SEL event report, plain or compressed", _SEL)


def not_text(path: Path) -> InputError:
    for endings, form in _BINARY_BY_ENDING.items():
        if path.suffix.lower() in endings.split():
            return _refusal(path, *form)
    return InputError(path, None, "this is not a text file; export the record as CSV or COMTRADE")


def _refusal(path: Path, form: str, advice: str) -> InputError:
    return InputError(path, None, f"this is {form}, which is not read; {advice}")
