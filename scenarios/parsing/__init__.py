"""From a YAML file to checked sections: encodings, includes, units and errors with a place."""

from scenarios.parsing.document import read_document as read_document, read_tree as read_tree
from scenarios.parsing.encodings import decode_text as decode_text
from scenarios.parsing.errors import (
    Invalid as Invalid,
    choose as choose,
    fold as fold,
    quoted as quoted,
    suggestion as suggestion,
)
from scenarios.parsing.schema import Section as Section, validate as validate
from scenarios.parsing.units import (
    Amperes as Amperes,
    Count as Count,
    Flag as Flag,
    Hertz as Hertz,
    Quantity as Quantity,
    Ratio as Ratio,
    Seconds as Seconds,
    Text as Text,
    Volts as Volts,
    parse_count as parse_count,
    parse_quantity as parse_quantity,
)
