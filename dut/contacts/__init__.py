"""A second board that watches a relay's wires and times its contacts."""

from dut.contacts.edges import Contact as Contact
from dut.contacts.witness import Witnessed as Witnessed, witness_sampling as witness_sampling
