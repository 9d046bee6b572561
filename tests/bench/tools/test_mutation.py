"""The mutation benchmark: its sites, its classes, and that its verdicts are those of a run."""

import contextlib
import json
import shutil

import pytest

from bench.benchfile.schema import load_bench
from bench.tools.mutation.campaign import Outcome, open_campaign
from bench.tools.mutation.mutants import Mutant, find_mutants, mutants_of, shuffled
from bench.tools.mutation.suite import Catch
from bench.tools.mutation.tally import tally, to_text
from bench.tools.mutation.workshop import open_workshop
from dut import FIRMWARE
from reference import ALGORITHMS
from scenarios import load_cases
from tests.bench.harness import STEP_TRIPS, command, play, write

pytestmark = pytest.mark.slow

SOURCE = """
#include <a-b/c*2.h>
#define GAIN 0.5f /* 1 + 1 */
static const float taps[] = {-1e2f};
static float step(const state *self, float x)
{
    state *next = self;
    (void)x;
    if (x < GAIN)
        return *self->y;
    for (;;) { log("a + b;"); break; }
    self->y *= x * taps[0];
    return x;
}
"""


def test_sites_are_the_code_and_not_its_comments_strings_or_declarations():
    assert [(m.line, m.kind, m.before, m.after) for m in mutants_of("a.c", SOURCE, {"state"})] == [
        (3, "constant", "0.5f", "0.501f"),
        (4, "operator", "-", ""),
        (4, "constant", "1e2f", "100.2f"),
        (9, "comparison", "<", "<="),
        (9, "comparison", "<", ">="),
        (10, "statement", "return *self->y;", ";"),
        (11, "statement", 'log("a + b;");', ";"),
        (11, "statement", "break;", ";"),
        (12, "statement", "self->y *= x * taps[0];", ";"),
        (12, "operator", "*=", "/="),
        (12, "operator", "*", "/"),
        (12, "off-by-one", "0", "1"),
    ]


STATE = """
typedef struct { uint32_t count; const uint16_t *table; float sum; } timer;
static uint16_t head, tail;
static uint16_t twice(uint16_t n)
{
    bool seen = false;
    timer *own = rb_history(sizeof(timer));
    head = tail = 0u;
    rb_pool_clear_history();
    return (uint16_t)(n + n);
}
"""


def test_state_is_narrowed_shared_and_left_unreset():
    mutants = mutants_of("a.c", STATE, {"timer"})
    assert [(m.kind, str(m)) for m in mutants if m.kind in ("narrowed", "shared", "reset")] == [
        ("narrowed", "a.c:2:18: uint32_t -> uint16_t"),
        ("narrowed", "a.c:3:8: uint16_t -> uint8_t"),
        ("reset", "a.c:6:5: bool -> static bool"),
        ("shared", "a.c:7:18: rb_history(sizeof(timer)) -> one static for all blocks"),
        ("reset", "a.c:8:5: head = dropped"),
        ("reset", "a.c:8:5: head = tail = 0u; dropped"),
        ("reset", "a.c:8:11: tail = dropped"),
        ("reset", "a.c:9:5: rb_pool_clear_history(); dropped"),
    ]


def test_every_file_that_a_sample_passes_is_drawn_from_and_the_seed_sets_the_order():
    mutants = find_mutants(FIRMWARE)
    core = [FIRMWARE / f"core/{name}.c" for name in ("maths", "chain", "pool", "capture", "relay")]
    wanted = [*FIRMWARE.glob("e*/*.c"), *core]
    assert {m.file for m in mutants if m.file.endswith(".c")} == {
        path.relative_to(FIRMWARE).as_posix() for path in wanted
    }
    assert shuffled(mutants, 1) == shuffled(mutants[::-1], 1) != shuffled(mutants, 2)


FEW = {name: ALGORITHMS[name] for name in ("fourier_full", "overcurrent", "sequence")}


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    cases = load_cases(write(tmp_path_factory.mktemp("scenario"), STEP_TRIPS))
    with (
        open_workshop(FIRMWARE) as workshop,
        open_campaign(workshop, cases, load_bench("virtual"), FEW, 0) as opened,
    ):
        yield opened


def edit(file, before, after):
    return Mutant(file, 0, 0, (FIRMWARE / file).read_text().index(before), "", before, after)


SCALE = edit("estimators/fourier.h", "self->scale * sample", "1.002f * self->scale * sample")
NO_TRIP = edit("elements/overcurrent.c", "out[0] = (float)trip;", ";")
CRASH = edit("estimators/fourier.h", "*here = running;", "history = 0;")
UNUSED = edit("estimators/sequence.c", "0.866025404f", "0.867757455f")


@pytest.mark.parametrize(
    ("mutant", "layer", "alone"),
    [
        (SCALE, "firmware", None),
        (NO_TRIP, "firmware", "protection"),
        (CRASH, "link", "link"),
        (UNUSED, None, None),
    ],
)
def test_a_verdict_is_that_of_an_ordinary_run(campaign, tmp_path, mutant, layer, alone):
    outcome = campaign.judge(mutant)
    assert outcome.effect == "behaviour"
    assert (outcome.caught and outcome.caught.layer) == layer
    assert (outcome.caught_by_protection and outcome.caught_by_protection.layer) == alone

    tree = shutil.copytree(FIRMWARE, tmp_path / "firmware")
    (tree / mutant.file).write_text(mutant.applied_to((tree / mutant.file).read_text()))
    result = play(tmp_path, STEP_TRIPS, firmware=tree)
    assert (result.first_problem and result.first_problem.layer) == layer
    assert (result.layer_verdict("protection") == "fail") == (alone == "protection")


@pytest.mark.parametrize(
    ("mutant", "effect"),
    [
        (edit("estimators/sequence.c", "0.333333333f", "0.33333337f"), "rounding"),
        (
            edit("elements/overcurrent.c", "settings[TMS] <= 0.0f", "settings[TMS] < 0.0f"),
            "refusal",
        ),
        (edit("estimators/sequence.c", "b.re + c.re", "c.re + b.re"), "none"),
        (edit("estimators/sequence.c", "b.re + c.re", "b + c"), None),
    ],
)
def test_changes_that_no_scenario_should_see_are_told_apart(campaign, mutant, effect):
    outcome = campaign.judge(mutant)
    assert (outcome.effect, outcome.caught) == (effect, None)


@pytest.mark.parametrize(
    ("mutant", "evidence"),
    [
        (edit("core/relay.c", "rb_port_trip(rb_chain_step())", "rb_chain_step()"), "trip pin"),
        (edit("core/chain.c", "codes[channels[n].input]", "codes[n]"), "other codes"),
        (edit("core/chain.c", "rb_pool_clear_history();", ";"), "a second capture"),
        (edit("elements/timer.h", "uint32_t length", "uint16_t length"), "overcurrent."),
        (
            next(m for m in find_mutants(FIRMWARE, ["overcurrent.c"]) if m.kind == "shared"),
            "blocks",
        ),
    ],
)
def test_the_corpus_sees_faults_of_the_core_and_of_state(campaign, mutant, evidence):
    with campaign.workshop.built(mutant) as image:
        assert image.is_relative_to(campaign.workshop.folder), "and not in the user's cache"
        effect, said = campaign.corpus.effect(image)
    assert effect == "behaviour"
    assert evidence in said


def test_a_hang_is_caught(campaign, monkeypatch):
    monkeypatch.setattr("dut.simulation.fed._PATIENCE", 0.3)
    with campaign.workshop.built(
        edit("estimators/fourier.h", "*here = running;", "for (;;);")
    ) as image:
        caught, _ = campaign.suite.judge(image)
    assert "hung" in caught.message


def test_only_changes_of_behaviour_count_towards_the_score():
    firmware, protection = (Catch("case", layer, "", "") for layer in ("firmware", "protection"))
    totals = tally(
        [
            Outcome(SCALE, "behaviour", "", firmware, protection),
            *[Outcome(SCALE, "behaviour", "", firmware)] * 2,
            Outcome(SCALE, "behaviour"),
            Outcome(SCALE, "rounding", "", firmware),
            Outcome(SCALE, "none", "", firmware),
            Outcome(SCALE),
        ]
    )
    scores = [totals[f"score{name}"] for name in ("", "_with_rounding", "_of_protection_alone")]
    assert scores == [3 / 4, 3 / 5, 1 / 4]


def test_refusals_and_crashes_are_left_out_of_the_score_by_value():
    wrong, dead = (Catch("case", layer, "", "") for layer in ("analog", "link"))
    outcomes = [
        *[Outcome(SCALE, "behaviour", "", wrong)] * 81,
        *[Outcome(CRASH, "behaviour", "", dead)] * 37,
        *[Outcome(NO_TRIP, "behaviour")] * 182,
    ]
    totals = tally(outcomes)
    assert (totals["score_by_value"], totals["score"]) == (81 / 263, 118 / 300)
    # Newcombe (1998), Statistics in Medicine 17, gives Wilson's interval for 81 of 263.
    assert totals["score_by_value_interval"] == pytest.approx([0.2553, 0.3662], abs=5e-5)
    assert totals["folders"]["elements"]["not_caught"] == 182
    row = next(line for line in to_text(outcomes).splitlines() if "changes behaviour" in line)
    assert row.split()[2:6] == ["300", "81", "37", "182"]


def test_a_small_sample_of_the_shipped_suite(campaign, tmp_path, monkeypatch):
    lent = contextlib.nullcontext(campaign.workshop)
    monkeypatch.setattr("bench.cli.playing.mutate.open_workshop", lambda firmware: lent)
    monkeypatch.setattr("bench.cli.playing.mutate.load_algorithms", lambda bench: FEW)
    sample = ["--only", "sequence.c", "--count", 4, "--jobs", 2, "--require", "100%", "--seed", 1]
    sample += ["--first-catch", "--out", "out.json"]
    assert command(tmp_path, "mutate", "sequence-components", *sample) == 0
    written = json.loads((tmp_path / "out.json").read_text())
    assert written["seed"] == 1
    changing = written["effects"]["behaviour"]
    assert (changing["mutants"], changing["caught"]) == (4, 4)
    assert (written["score_by_value"], written["score_of_protection_alone"]) == (1, None)
    assert [path.name for path in tmp_path.iterdir()] == ["out.json"]


def test_firmware_that_fails_as_it_is_gets_no_score(campaign, tmp_path, capsys):
    write(tmp_path, STEP_TRIPS.replace("pickup: 4 A", "pickup: 40 A"))
    assert command(tmp_path, "mutate", "case.yaml", "--out", "out.json") == 1
    assert "must pass before it is mutated" in capsys.readouterr().out
    assert not (tmp_path / "out.json").exists()


@pytest.mark.parametrize(
    "arguments",
    [["--only", "link.c"], ["--firmware", "."], ["--bench", "cortex-m4"], ["--out", "no/a.json"]],
)
def test_bad_input_is_refused(tmp_path, capsys, arguments):
    write(tmp_path, STEP_TRIPS)
    assert command(tmp_path, "mutate", "case.yaml", *arguments) == 2
    assert capsys.readouterr().err.startswith("error: ")
