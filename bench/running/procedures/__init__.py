"""Ways to test a case. Each asks for its next shot from the shots so far."""

from bench.running.procedures.closed_loop import (
    closed_on_reference as closed_on_reference,
    run_closed_loop,
)
from bench.running.procedures.direct import run_direct
from bench.running.procedures.player import Procedure
from bench.running.procedures.searching import run_search
from scenarios import Case


def procedure_for(case: Case) -> Procedure:
    if case.trips:
        return run_closed_loop
    return run_search if case.search else run_direct
