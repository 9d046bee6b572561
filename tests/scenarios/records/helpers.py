"""Small invented records."""

import struct

import numpy as np

CODES = (4, -12, 30, 0, 7, -25)
AMPERES = [0.25 * code - 2 for code in CODES]
TRIP = (0, 0, 1, 1, 0, 1)
STAMPS = (0, 500, 1000, 1500, 2000, 2500)
_PACKING = {"BINARY": "h", "BINARY32": "i", "FLOAT32": "f"}


def config(
    year=1999, data_format="ASCII", rates="1\n2000,6", station="Mill Lane", name="IL1", **changes
):
    fields = {"range": "-32767,32767", "fraction": "125000", "multiplier": "1", "skew": 0} | changes
    old = year == 1991
    date = f"{'11/23/98' if old else '23/11/1998'},17:04:09.{fields['fraction']}"
    lines = [
        f"{station},R2" + ("" if old else f",{year}"),
        "2,1A,1D",
        f"1,{name},A,Feeder,A,0.25,-2,{fields['skew']},{fields['range']}"
        + ("" if old else ",600,5,S"),
        "1,TRIP,0" if old else "1,TRIP,,,0",
        "60",
        rates,
        date,
        date,
        data_format,
        *([] if old else [fields["multiplier"]]),
        *(["0,0", "0,0"] if year == 2013 else []),
    ]
    return "\n".join(lines) + "\n"


def data(data_format="ASCII", codes=CODES, stamps=STAMPS, numbers=range(1, 99)):
    rows = list(zip(numbers, stamps, codes, TRIP * 9, strict=False))
    if data_format == "ASCII":
        return "".join(",".join(map(str, row)) + "\r\n" for row in rows).encode()
    return b"".join(struct.pack(f"<II{_PACKING[data_format]}H", *row) for row in rows)


def write_pair(folder, text=None, content=None, encoding="utf-8"):
    (folder / "r.cfg").write_bytes((text or config()).encode(encoding))
    (folder / "r.dat").write_bytes(data() if content is None else content)
    return folder / "r.cfg"


def cff(data_format):
    content = data(data_format)
    size = "" if data_format == "ASCII" else f": {len(content)}"
    return (
        f"--- file type: CFG ---\r\n{config(2013, data_format)}--- file type: HDR ---\r\nwords\r\n"
        f"--- file type: DAT {data_format}{size} ---\r\n"
    ).encode() + content


def write_table(path, times, **columns):
    table = np.column_stack([times, *columns.values()])
    np.savetxt(path, table, "%.17g", ",", header=",".join(["time", *columns]), comments="")
    return path


def sine(times, rms=1.0, frequency=50.0, degrees=0.0):
    return np.sqrt(2) * rms * np.cos(2 * np.pi * frequency * times + np.radians(degrees))
