"""Ways to test a case. Each asks for its next shot from the shots so far."""

from bench.running.procedures.direct import run_direct
from bench.running.procedures.player import Player, Procedure
from bench.running.procedures.searching import run_search
from scenarios import Case

__all__ = ["Player", "procedure_for"]


def procedure_for(case: Case) -> Procedure:
    return run_search if case.search else run_direct
