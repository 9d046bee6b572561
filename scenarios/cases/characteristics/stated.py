"""`characteristics`: the shape of a decision that no block of ours stands behind."""

from collections.abc import Mapping

from pydantic import Field

from reference import parse_sum
from scenarios.cases.characteristics.shapes import Bias, Characteristic, Slopes, Sum, Zone, circle
from scenarios.cases.expectations import Subject, decision_output
from scenarios.parsing.errors import Invalid, choose, under
from scenarios.parsing.schema import Section, as_mapping, required_key, validate
from scenarios.parsing.units import Amperes, Degrees, Ohms, Ratio, Text, parse_text

_LARGEST = 1e9


class Loop(Section):
    u: Text = Field(description="The loop's voltage, such as ua or ub - uc.")
    i: Text = Field(description="The loop's current.")

    def zone(self, title: str, corners: tuple[complex, ...], subject: Subject) -> Zone:
        return Zone(
            title, _sum(self.u, "u", "V", subject), _sum(self.i, "i", "A", subject), corners
        )


class Mho(Loop):
    reach: Ohms = Field(gt=0, le=_LARGEST)
    angle: Degrees
    offset: Ohms = Field(0.0, ge=0, le=_LARGEST, description="How far it reaches backwards.")

    def build(self, subject: Subject) -> Characteristic:
        return self.zone("mho", circle(self.reach, self.angle, self.offset), subject)


class Polygon(Loop):
    corners: list[tuple[Ohms, Ohms]] = Field(min_length=3, max_length=64, description="[R, X]")

    def build(self, subject: Subject) -> Characteristic:
        corners = tuple(complex(*corner) for corner in self.corners)
        if len(set(corners)) < 3 or max(map(abs, corners)) > _LARGEST:
            raise Invalid(f"this needs three different corners within {_LARGEST:g} ohm", "corners")
        return self.zone("polygon", corners, subject)


class StatedSlopes(Section):
    i1: Text
    i2: Text = Field(description="Both currents count as flowing in.")
    pickup: Amperes = Field(gt=0, le=_LARGEST)
    slope: Ratio = Field(ge=0, le=5)
    start: Amperes | None = Field(None, ge=0, le=_LARGEST, description="Where the slope begins.")
    knee: Amperes | None = Field(None, gt=0, le=_LARGEST)
    second_slope: Ratio | None = Field(None, ge=0, le=5)
    high_set: Amperes = Field(0.0, ge=0, le=_LARGEST)
    bias: Bias = Field("mean", description="How the two magnitudes make the restraint current.")

    def build(self, subject: Subject) -> Characteristic:
        if (self.knee is None) != (self.second_slope is None):
            raise Invalid("give both 'knee' and 'second_slope', or neither")
        if self.knee is not None and (self.start or 0) > self.knee:
            raise Invalid("the first slope must begin before the knee", "start")
        if 0 < self.high_set <= self.pickup:
            raise Invalid("high_set must be above pickup", "high_set")
        return Slopes(
            "slopes",
            _sum(self.i1, "i1", "A", subject),
            _sum(self.i2, "i2", "A", subject),
            "A",
            self.pickup,
            self.slope,
            self.knee,
            self.second_slope or 0.0,
            self.high_set,
            self.bias,
            self.start,
        )


SHAPES: Mapping[str, type[Mho | Polygon | StatedSlopes]] = {
    "mho": Mho,
    "polygon": Polygon,
    "slopes": StatedSlopes,
}


def read_characteristics(
    written: Mapping[str, object], subject: Subject
) -> dict[str, Characteristic]:
    """Raises Invalid."""
    stated = {}
    for name, raw in written.items():
        with under("characteristics", name):
            keys = dict(as_mapping(raw))
            key = required_key(keys, "shape")
            with under(key):
                shape = SHAPES[choose(parse_text(keys.pop(key)), SHAPES, "shape")]
            stated[decision_output(name, subject.nodes)] = validate(shape, keys).build(subject)
    return stated


def _sum(text: str, key: str, unit: str, subject: Subject) -> Sum:
    stimulus = subject.stimulus
    with under(key):
        try:
            terms = parse_sum(text)
        except ValueError as error:
            raise Invalid(str(error)) from None
        weighted = tuple((choose(t.source, stimulus.units, "signal"), t.weight) for t in terms)
        for name, _ in weighted:
            if stimulus.units[name] != unit:
                raise Invalid(f"this needs signals in {unit}, unlike {name}")
            if f"{name}.rms" not in stimulus.truths:
                raise Invalid(f"the source does not know the phasor of {name}, to place it by")
    return weighted
