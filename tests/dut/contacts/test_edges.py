import numpy as np
import pytest

from dut.contacts.edges import Contact, find_edges

RATE = 2000


def edges(*stretches, **contact):
    """Each stretch is a share of the ADC's range and its length in ms."""
    shares = np.concatenate([np.full(round(ms * RATE / 1000), share) for share, ms in stretches])
    found = find_edges(shares, RATE, Contact(1, **contact))
    return found and [(round(1000 * t + 0.25, 2), v) for t, v in zip(*found[:2], strict=True)][1:]


def test_a_contact_acts_at_its_first_touch_however_it_bounces():
    closing, opening = [(1, 0.5), (0, 1), (1, 1), (0, 0.5)], [(0, 1), (1, 0.5)]
    stretches = [(0, 10), *closing, (1, 37), *opening, (0, 20)]
    assert edges(*stretches, bounce=0.005) == [(10, 1), (50, 0)]
    assert len(edges(*stretches)) == 8


def test_a_blip_shorter_than_the_bounce_is_still_seen():
    assert edges((0, 10), (1, 1), (0, 20), bounce=0.005) == [(10, 1), (11, 0)]


def test_an_inverted_contact_operates_as_it_falls():
    assert edges((1, 10), (0, 10), invert=True) == [(10, 1)]


@pytest.mark.parametrize("stretches", [[(0.3, 50)], [(0, 10), (0.3, 40)], [(0.3, 40), (1, 10)]])
def test_an_input_that_is_neither_low_nor_high_is_no_contact_at_rest(stretches):
    assert edges(*stretches) is None
