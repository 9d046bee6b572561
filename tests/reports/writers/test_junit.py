from xml.etree import ElementTree

from tests.reports.made_up import case, made_run, stored


def test_no_two_test_cases_share_a_name(tmp_path):
    cases = case("baseline"), case("run"), case("a\x1b"), case("a\\x1b")
    stored(tmp_path, made_run(*cases, regressions=["drift: a", "drift: b"], problem="no bench"))
    names = [
        each.get("name") for each in ElementTree.parse(tmp_path / "junit.xml").iter("testcase")
    ]
    assert len(set(names)) == len(names) == 7
