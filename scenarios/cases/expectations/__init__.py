"""What a scenario expects of the relay's outputs."""

from scenarios.cases.expectations.curves import Curve as Curve
from scenarios.cases.expectations.expectation import (
    Expectation as Expectation,
    Subject as Subject,
    Timing as Timing,
)
from scenarios.cases.expectations.reading import (
    decision_output as decision_output,
    read_expectations as read_expectations,
)
