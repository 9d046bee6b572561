from bench import run
from bench.running.loop import Conduct
from bench.running.session import new_run, run_cases
from bench.stands.rig import Rig
from scenarios import load_cases
from tests.bench.faulty_firmware import changed_firmware
from tests.bench.harness import STEP_TRIPS, virtual_bench, write


def test_state_that_only_a_set_up_clears_fails_the_second_capture(tmp_path):
    kept = ("block->state = rb_history(", "block->state = rb_fixed(", "elements/overcurrent.c")
    firmware = changed_firmware(tmp_path, *kept)
    first, second = run("second-capture", firmware=firmware, out=tmp_path / "o").cases
    assert (first.verdict, second.first_problem.layer) == ("pass", "firmware")


def test_a_reset_between_two_like_cases_is_harmless(tmp_path):
    cases = load_cases(write(tmp_path, STEP_TRIPS + "sweep: {turn: [{name: a}, {name: b}]}"))
    with virtual_bench() as virtual:
        conduct = Conduct(on_result=lambda result: virtual.board.reset())
        ended = run_cases(cases, Rig(virtual.bench), tmp_path, new_run(cases, 0), conduct)
    assert [(case.verdict, case.retries) for case in ended.cases] == [("pass", ())] * 2
